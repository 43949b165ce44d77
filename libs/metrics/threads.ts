// A process has one `/metrics`, so the main thread asks the others at each scrape.
import { once } from "node:events";
import type { MessagePort } from "node:worker_threads";
import { MAX_READ_MS, type Meter } from "./meter.ts";
import type { Sample } from "./sample.ts";

/** The thread may itself wait for a part, and both waits must fit in Prometheus's default timeout of 10 s. */
const MAX_THREAD_WAIT_MS = 2 * MAX_READ_MS;

export function scrapeThread(meter: Meter, port: MessagePort): void {
  const ask = async () => {
    port.postMessage(null);
    return (await once(port, "message"))[0] as Sample[];
  };
  meter.onScrape("thread", ask, MAX_THREAD_WAIT_MS);
}

export function answerScrapes(meter: Meter, port: MessagePort): void {
  port.on("message", () => void meter.scrape().then((samples) => port.postMessage(samples)));
}
