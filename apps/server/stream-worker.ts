import { setTimeout as sleep } from "node:timers/promises";
import { labelOf, openJobs } from "../../libs/backends/stream-parts.ts";
import { LIVE } from "../../libs/batches/names.ts";
import type { Rules } from "../../libs/engine/engine.ts";
import type { Jobs } from "../../libs/jobs/jobs.ts";
import type { Answerer } from "../../libs/live/workers.ts";
import type { Log } from "../../libs/log/log.ts";
import type { Models } from "../../libs/model/models.ts";
import { Publisher } from "../worker/publisher.ts";
import { createTicker, tickIntervalMs } from "../worker/ticker.ts";
import { Worker } from "../worker/worker.ts";
import { LONG_JOB_STALL_MS, pollIntervalMs, type Context } from "./context.ts";
import { openStreamLog, stoppingOnReset } from "./stream-log.ts";
import { streamRulesOf } from "./stream-rules.ts";

const RETRY_MS = 1000;
/** What is not read by then stays in the log for the next worker. */
const MAX_DRAIN_MS = 20_000;

/** What the workers of all streams in a process share. */
export interface Shared extends Answerer {
  models: Models;
}

export interface StreamWorker {
  log: Log;
  rules: Rules;
  worker: Worker;
  jobs: Jobs;
}

/** Works through one stream's log and publishes the rows. Only `live` is ticked by the wall clock. */
export async function startStreamWorker(
  context: Context,
  stream: string,
  { models, recent, workers }: Shared,
): Promise<StreamWorker> {
  const { settings, files, state, shape, logger, health, closers, news, failure } = context;
  const log = await openStreamLog(context, stream);
  const { flushIntervalMs, snapshotIntervalMs } = settings;
  const rules = { ...streamRulesOf(stream, settings, shape), models, recent };
  const parts = { log, state, files, logger, rules, flushIntervalMs, snapshotIntervalMs, now: Date.now };
  const named = (task: string) => (stream === LIVE ? task : `${task}-${labelOf(stream)}`);

  const tick = stream === LIVE ? createTicker(rules, log, context.clock.believedMs) : undefined;
  // Before the first event, which would otherwise be judged by the horizon of the last shutdown.
  // A failure is left to the job, so that a server starts on a full disk and waits for room.
  if (tick) await health.watch("clock", tick);
  const publisher = new Publisher(parts);
  closers.add(() => publisher.publish({ force: true }));
  const jobs = closers.own(await openJobs(settings));
  if (tick) await jobs.every("tick", tickIntervalMs(shape.windowMs), () => health.watch("clock", tick));
  const publish = async () => {
    if (await publisher.publish()) news.ring();
  };
  await jobs.every(named("publish"), pollIntervalMs(settings), () =>
    health.watch(named("publisher"), publish, LONG_JOB_STALL_MS),
  );

  const worker = new Worker(parts, closers.own(await log.subscribe()));
  workers.add(worker);
  closers.add(() => void workers.delete(worker));
  const stopping = new AbortController();
  const step = () => stoppingOnReset(context, stream, worker.step());
  const loop = async () => {
    while (!stopping.signal.aborted && !failure.signal.aborted) {
      if (!(await health.watch(named("worker"), step))) await sleep(RETRY_MS);
    }
  };
  const looping = loop();
  closers.add(async () => {
    stopping.abort();
    await looping;
    if (failure.signal.aborted) return;
    const deadlineMs = performance.now() + MAX_DRAIN_MS;
    await tick?.();
    await worker.flush(() => performance.now() > deadlineMs);
  });
  return { log, rules, worker, jobs };
}
