import { openBus } from "../../libs/backends/stream-parts.ts";
import { LIVE } from "../../libs/batches/names.ts";
import { allDone } from "../../libs/files/all-done.ts";
import { answerForWorkers } from "../../libs/live/workers.ts";
import { meterWorkers } from "../../libs/metrics/workers.ts";
import type { Context } from "./context.ts";
import { startModelling } from "./modelling.ts";
import { startSources } from "./source-role.ts";
import { startStreamWorker } from "./stream-worker.ts";
import { PipelineThread } from "./thread.ts";

export async function startWorker(context: Context): Promise<void> {
  const modelling = await startModelling(context);
  const bus = context.closers.own(await openBus(context.settings));
  const shared = { models: modelling.models, ...(await answerForWorkers(bus, Date.now)) };
  meterWorkers(context.meter, shared.workers, Date.now);
  const { jobs } = await startStreamWorker(context, LIVE, shared);
  await modelling.trainOn(jobs);
  await startSources(context, shared);
}

/** One worker here, and the others of `--threads` in the threads that it gives. To Kafka, each is a member of the group. */
export async function startWorkers(context: Context): Promise<PipelineThread[]> {
  const { settings, meter, closers } = context;
  const threads = Array.from(
    { length: settings.threads - 1 },
    () => new PipelineThread({ settings, hasLoader: false }, meter),
  );
  for (const thread of threads) closers.own(thread);
  await allDone([startWorker(context), ...threads.map((thread) => thread.started)]);
  // They begin to stop with this one. Otherwise they would first take over its partitions.
  closers.add(() => threads.forEach((thread) => thread.askToStop()));
  return threads;
}
