import { Series } from "../../libs/batches/series.ts";
import { messageOf } from "../../libs/errors/errors.ts";
import type { Files } from "../../libs/files/files.ts";
import { OneAtATime } from "../../libs/promises/one-at-a-time.ts";
import type { Warehouse } from "../../libs/warehouse/warehouse.ts";

const FIRST_RETRY_MS = 1000;
const LAST_RETRY_MS = 10 * 60_000;

export type LoadTarget = Pick<Warehouse, "load" | "loaded">;

interface Failure {
  message: string;
  atMs: number;
  waitMs: number;
}

/** Keeps a warehouse level with one stream's manifests. One that fails is tried again, and blocks no other. */
export class Loader {
  /** As of the last `load`: whatever failed, it is not holding up the stream. */
  hasLoadedNewest = false;
  readonly #series: Series;
  readonly #warehouse: LoadTarget;
  readonly #stream: string;
  readonly #now: () => number;
  readonly #pending = new Map<number, Failure | undefined>();
  readonly #loads = new OneAtATime();
  #nextNumber: number | undefined;

  constructor(files: Files, warehouse: LoadTarget, stream: string, now: () => number) {
    this.#series = new Series(files, stream);
    this.#warehouse = warehouse;
    this.#stream = stream;
    this.#now = now;
  }

  /** Fails for as long as any manifest is not loaded. `force` does not wait out the pause after a failure. */
  load({ force = false } = {}): Promise<void> {
    return this.#loads.run(() => this.#load(force));
  }

  async #load(force: boolean): Promise<void> {
    await this.#findPending().catch((error: unknown) => {
      this.hasLoadedNewest = false;
      throw error;
    });
    for (const [number, failure] of this.#pending) {
      if (failure && !force && Math.abs(this.#now() - failure.atMs) < failure.waitMs) continue;
      try {
        await this.#warehouse.load(await this.#series.require(number));
        this.#pending.delete(number);
      } catch (error) {
        const waitMs = failure ? Math.min(failure.waitMs * 2, LAST_RETRY_MS) : FIRST_RETRY_MS;
        this.#pending.set(number, { message: messageOf(error), atMs: this.#now(), waitMs });
      }
    }
    this.hasLoadedNewest = !this.#pending.has((this.#nextNumber ?? 0) - 1);
    for (const [number, failure] of this.#pending) {
      if (failure) throw new Error(`Manifest ${number} of ${this.#stream} is not loaded: ${failure.message}`);
    }
  }

  async #findPending(): Promise<void> {
    if (this.#nextNumber === undefined) {
      const starts = await this.#series.firstNumbers();
      const loaded = await this.#warehouse.loaded(this.#stream);
      const endNumber = (starts.at(-1) ?? 0) + 1;
      for (const [n, start] of starts.entries()) {
        for (let number = start; number < (starts[n + 1] ?? endNumber); number++)
          if (!loaded.has(number)) this.#pending.set(start, undefined);
      }
      this.#nextNumber = endNumber;
    }
    for await (const { number } of this.#series.from(this.#nextNumber)) {
      this.#pending.set(number, undefined);
      this.#nextNumber = number + 1;
    }
  }
}
