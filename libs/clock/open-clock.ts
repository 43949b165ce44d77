import { uptime } from "node:os";
import type { Series } from "../batches/series.ts";
import { MINUTE_MS } from "../events/time.ts";
import type { Logger } from "../health/logger.ts";
import type { AnchorFile } from "./anchor-file.ts";
import { LiveClock, type MachineClocks } from "./live-clock.ts";

/** Believed at once, so that a restart delays nothing. A clock in the wrong zone is further off. */
const SHORT_DOWNTIME_MS = 30 * MINUTE_MS;

export const THIS_MACHINE: MachineClocks = {
  wallMs: () => Date.now(),
  uptimeMs: () => Math.round(uptime() * 1000),
};

export interface ClockParts {
  machine: MachineClocks;
  series: Pick<Series, "latest">;
  /** A cluster's processes have none, so to them every start is one after a boot. */
  anchorFile?: AnchorFile;
  logger: Logger;
  latenessMs: number;
}

/** Goes on from where the stream's clock was. */
export async function openLiveClock(parts: ClockParts): Promise<LiveClock> {
  const { machine, series, anchorFile, logger, latenessMs } = parts;
  const horizonMs = await publishedHorizonMs(series);
  const kept = anchorFile ? await anchorFile.read() : "of another boot";
  const clockMs = horizonMs + latenessMs;
  const isLongAgo = horizonMs > 0 && machine.wallMs() - clockMs > SHORT_DOWNTIME_MS;
  const afterBoot = isLongAgo ? { clockMs, uptimeMs: machine.uptimeMs(), isLowerBound: true } : undefined;
  const clock = new LiveClock(machine, logger, latenessMs, kept === "of another boot" ? afterBoot : kept);
  clock.keepPast(horizonMs);
  return clock;
}

export async function publishedHorizonMs(series: ClockParts["series"]): Promise<number> {
  const partitions = (await series.latest())?.progress?.partitions ?? [];
  return Math.max(0, ...partitions.map(({ horizonMs }) => horizonMs));
}
