import { once } from "node:events";
import { MessageChannel, Worker, type MessagePort } from "node:worker_threads";
import type { Meter } from "../../libs/metrics/meter.ts";
import { scrapeThread } from "../../libs/metrics/threads.ts";
import type { Settings } from "../../libs/settings/schema.ts";
import type { Readiness } from "./readiness.ts";

export const REPORT_INTERVAL_MS = 1000;
const MAX_SILENCE_MS = 60_000;
/** Large enough for a whole poll of the log to die young. */
const YOUNG_GENERATION_MB = 96;

export interface ThreadData {
  settings: Settings;
  hasLoader: boolean;
  scrapes: MessagePort;
}

/** The main thread's view of `pipeline-thread.ts`. */
export class PipelineThread {
  /** Rejects with the thread's failure, if it had one. */
  readonly ended: Promise<unknown>;
  readonly started: Promise<unknown>;
  readonly #thread: Worker;
  #readiness: Readiness = { problems: ["worker is starting"], warnings: [] };
  #reportedAtMs = performance.now();

  constructor(data: Omit<ThreadData, "scrapes">, meter: Meter) {
    const { port1, port2: scrapes } = new MessageChannel();
    scrapeThread(meter, port1);
    this.#thread = new Worker(new URL("pipeline-thread.js", import.meta.url), {
      workerData: { ...data, scrapes },
      transferList: [scrapes],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    this.#thread.on("message", (readiness: Readiness) => {
      [this.#readiness, this.#reportedAtMs] = [readiness, performance.now()];
    });
    this.ended = once(this.#thread, "exit");
    this.started = Promise.race([once(this.#thread, "message"), this.ended]);
  }

  readiness(): Readiness {
    const isSilent = performance.now() - this.#reportedAtMs > MAX_SILENCE_MS;
    return isSilent ? { problems: ["worker is stuck"], warnings: [] } : this.#readiness;
  }

  askToStop(): void {
    this.#thread.postMessage("stop");
  }

  async close(): Promise<void> {
    this.askToStop();
    await this.ended;
  }
}
