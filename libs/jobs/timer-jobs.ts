import { pause } from "../promises/pause.ts";
import { untilNextBeatMs } from "./beat.ts";
import type { Jobs } from "./jobs.ts";

export class TimerJobs implements Jobs {
  readonly #closing = new AbortController();
  readonly #loops: Promise<void>[] = [];

  every(_name: string, intervalMs: number, job: () => Promise<unknown>): Promise<void> {
    this.#loops.push(this.#repeat(intervalMs, job));
    return Promise.resolve();
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.all(this.#loops);
  }

  async #repeat(intervalMs: number, job: () => Promise<unknown>): Promise<void> {
    const { signal } = this.#closing;
    while (!signal.aborted) {
      await job().catch(() => undefined);
      await pause(untilNextBeatMs(intervalMs), signal);
    }
  }
}
