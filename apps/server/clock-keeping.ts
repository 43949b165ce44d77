import { LIVE } from "../../libs/batches/names.ts";
import { Series } from "../../libs/batches/series.ts";
import { AnchorFile, readBootId } from "../../libs/clock/anchor-file.ts";
import type { LiveClock } from "../../libs/clock/live-clock.ts";
import { openLiveClock, publishedHorizonMs, THIS_MACHINE } from "../../libs/clock/open-clock.ts";
import type { Files } from "../../libs/files/files.ts";
import type { Logger } from "../../libs/health/logger.ts";
import type { Settings } from "../../libs/settings/schema.ts";

export interface ClockKeeping {
  clock: LiveClock;
  /** A job for one thread of each process. Alone, it leaves a note for the next start. In a cluster, it keeps up with the others. */
  keepClock: () => Promise<void>;
}

export async function openClock(settings: Settings, files: Files, logger: Logger): Promise<ClockKeeping> {
  const { kafka, data, latenessMs } = settings;
  const series = new Series(files, LIVE);
  const anchorFile = kafka ? undefined : new AnchorFile(data, await readBootId());
  const clock = await openLiveClock({ machine: THIS_MACHINE, series, anchorFile, logger, latenessMs });
  const keepClock = async () => {
    if (anchorFile) await anchorFile.save(clock.currentAnchor());
    else clock.keepPast(await publishedHorizonMs(series));
  };
  return { clock, keepClock };
}
