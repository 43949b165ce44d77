// The entry of a thread with a worker in it. `start` has one with the loader too, so that closing a large window
// delays no request; `worker` has one for each further core.
import { once } from "node:events";
import { parentPort, workerData } from "node:worker_threads";
import { Closers } from "../../libs/backends/closers.ts";
import { answerScrapes } from "../../libs/metrics/threads.ts";
import { openContext, untilStopped } from "./context.ts";
import { startLoader } from "./loader-role.ts";
import { readinessOf } from "./readiness.ts";
import { REPORT_INTERVAL_MS, type ThreadData } from "./thread.ts";
import { startWorker } from "./worker-role.ts";

const port = parentPort;
if (!port) throw new Error("This file runs only as a thread.");

await Closers.during(async (closers) => {
  const stopAsked = once(port, "message");
  const { settings, hasLoader, scrapes } = workerData as ThreadData;
  // Threads share no objects, so each opens the files and the state for itself.
  const context = await openContext(settings, closers);
  answerScrapes(context.meter, scrapes);
  // In this order, so that they flush the other way round.
  if (hasLoader) await startLoader(context);
  await startWorker(context);

  const report = () => port.postMessage(readinessOf(context));
  const reporting = setInterval(report, REPORT_INTERVAL_MS);
  report();
  await untilStopped(context, stopAsked).finally(() => clearInterval(reporting));
});
// A client that is still trying to reconnect must not keep the thread alive.
process.exit();
