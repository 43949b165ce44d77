import { Closers } from "../../libs/backends/closers.ts";
import { openSource } from "../../libs/backends/sources.ts";
import { within } from "../../libs/health/within.ts";
import { sourceSamples } from "../../libs/metrics/sources.ts";
import { parseSourceOptions } from "../../libs/settings/source-options.ts";
import type { SourceAddress } from "../../libs/settings/source-settings.ts";
import { SourceRun } from "../worker/source-run.ts";
import type { Context } from "./context.ts";
import { startStreamWorker, type Shared, type StreamWorker } from "./stream-worker.ts";

/** With `--start-at latest`, what is written once the process is ready must count as new. */
const MAX_PIN_WAIT_MS = 3000;
/** An embedded log is trimmed behind its worker, so a backlog is left at the source until that has caught up. */
const MAX_RECORDS_AHEAD = 64;

/** Runs each source in the background. One that is down is logged and tried again, and leaves the process ready. */
export async function startSources(context: Context, shared: Shared): Promise<void> {
  const { settings, files, shape, logger, loggedOnly, meter, closers, failure } = context;
  const stopping = new AbortController();
  const signal = AbortSignal.any([stopping.signal, failure.signal]);
  const now = () => context.clock.read().nowMs;
  const steady = () => context.clock.read().steadyMs;
  const streams = new Set<string>();

  const start = (address: SourceAddress) => {
    const run = new SourceRun({
      ...{ address: address.text, files, settings, signal, logger, health: loggedOnly, now, steady },
      reading: parseSourceOptions(address.options),
      // Random, and kept: a line that is read again must give the same visitor, to meet the same gate.
      visitorSalt: shape.id,
      open: (parts) => openSource(address, settings, parts),
    });
    meter.onScrape("sources", () => sourceSamples(address.text, run.lagMs()));
    const prepared = run.prepare();
    const follow = async (stream: string | undefined) => {
      if (stream === undefined || streams.has(stream)) return;
      streams.add(stream);
      logger.info({ source: address.text, stream }, "Following a source.");
      await run.untilDone(() =>
        Closers.during(async (own) => {
          const started = await startStreamWorker({ ...context, closers: own }, stream, shared);
          await run.feed({ ...started, turn: () => turnOf(started) });
        }),
      );
    };
    return { prepared, ended: prepared.then(follow) };
  };

  const runs = settings.source.map(start);
  closers.add(async () => {
    stopping.abort();
    await Promise.all(runs.map((run) => run.ended));
  });
  if (settings.startAt === "latest")
    await within(MAX_PIN_WAIT_MS, "", Promise.all(runs.map((run) => run.prepared))).catch(() => undefined);
}

/** The worker to which the group gives the stream's first partition is the one that reads the source. */
async function turnOf({ log, worker }: StreamWorker) {
  const offset = worker.offsetOf(0);
  if (offset === undefined) return "another's";
  const [end = 0] = log.keepsHistory ? [] : await log.ends();
  return end - offset > MAX_RECORDS_AHEAD ? "later" : "now";
}
