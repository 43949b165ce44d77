import { once } from "node:events";
import { openFiles } from "../../libs/backends/backends.ts";
import type { Closers } from "../../libs/backends/closers.ts";
import { openState, settleLiveShape } from "../../libs/backends/stream-parts.ts";
import type { StreamShape } from "../../libs/batches/stream.ts";
import type { Files } from "../../libs/files/files.ts";
import { Health } from "../../libs/health/health.ts";
import { createLogger, type Logger } from "../../libs/health/logger.ts";
import { Bell } from "../../libs/jobs/bell.ts";
import { Meter } from "../../libs/metrics/meter.ts";
import { heapSamples } from "../../libs/metrics/process.ts";
import { taskSamples } from "../../libs/metrics/tasks.ts";
import type { Settings } from "../../libs/settings/schema.ts";
import type { State } from "../../libs/state/state.ts";
import { openClock, type ClockKeeping } from "./clock-keeping.ts";

/** What the roles of one thread share. Each adds its own flush to `closers`. */
export interface Context extends ClockKeeping {
  settings: Settings;
  files: Files;
  state: State;
  shape: StreamShape;
  logger: Logger;
  /** The tasks without which the process is not ready. */
  health: Health;
  /** The others, whose failures show only in the log and the metrics. */
  loggedOnly: Health;
  meter: Meter;
  closers: Closers;
  /** Rung for a new manifest or model. */
  news: Bell;
  /** Aborted with the error that ends the process. */
  failure: AbortController;
}

export async function openContext(settings: Settings, closers: Closers): Promise<Context> {
  const logger = createLogger();
  const files = await openFiles(settings);
  const state = closers.own(await openState(settings));
  const shape = await settleLiveShape(settings, files, state);
  const [health, loggedOnly, meter] = [new Health(logger), new Health(logger), new Meter()];
  meter.onScrape("tasks", () => [health, loggedOnly].flatMap(taskSamples));
  meter.onScrape("process", heapSamples);
  return {
    ...(await openClock(settings, files, logger)),
    settings,
    files,
    state,
    shape,
    logger,
    health,
    loggedOnly,
    meter,
    closers,
    // In a cluster the news is made in other processes.
    news: new Bell(settings.kafka ? 0 : settings.flushIntervalMs / 2),
    failure: new AbortController(),
  };
}

/** Resolves on `stopAsked`, and rejects with a failure that no retry can mend. */
export async function untilStopped(
  { failure: { signal } }: Context,
  stopAsked: Promise<unknown>,
): Promise<void> {
  if (!signal.aborted) await Promise.race([stopAsked, once(signal, "abort")]);
  signal.throwIfAborted();
}

/** How often publisher and loader look for work. */
export function pollIntervalMs({ flushIntervalMs }: Settings): number {
  return Math.min(5000, Math.max(200, Math.round(flushIntervalMs / 50)));
}

/** Publishing and loading may rightly take long after a backlog. */
export const LONG_JOB_STALL_MS = 15 * 60_000;
