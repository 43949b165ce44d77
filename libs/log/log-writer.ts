import { partitionOf } from "../engine/partition.ts";
import type { Event, Reject } from "../events/event.ts";
import type { Log, NewRecord } from "./log.ts";
import { encodeBatch } from "./record.ts";

const MAX_WAITING_BYTES = 32 * 1024 * 1024;
/** What a small event takes in memory, however few bytes it came in. */
const MIN_ITEM_BYTES = 400;
/** So many are encoded at once: they die young, and seldom make a record that must be cut and encoded again. */
const EVENTS_PER_RECORD = 256;

interface Items {
  events: Event[];
  rejects: Reject[];
}

type Target = Pick<Log, "partitions" | "append" | "isFull">;

class Group {
  readonly #records: NewRecord[] = [];
  readonly #batches = new Map<number, Items>();
  readonly written: Promise<void>;
  settle!: (append: Promise<void>) => void;

  clockMs = 0;
  sizeBytes = 0;
  events = 0;

  constructor() {
    this.written = new Promise((resolve) => (this.settle = resolve));
  }

  /** The batch with room for one more item. */
  batchOf(partition: number): Items {
    let batch = this.#batches.get(partition);
    if (batch?.events.length === EVENTS_PER_RECORD) this.#encode(partition, batch);
    else if (batch) return batch;
    this.#batches.set(partition, (batch = { events: [], rejects: [] }));
    return batch;
  }

  finish(): NewRecord[] {
    for (const [partition, batch] of this.#batches) this.#encode(partition, batch);
    this.#batches.clear();
    return this.#records;
  }

  #encode(partition: number, batch: Items): void {
    for (const value of encodeBatch({ clockMs: this.clockMs, ...batch }))
      this.#records.push({ partition, value });
  }
}

/** Lets everything that arrives during one write share the next: one promise, few records, one sync. */
export class LogWriter {
  eventsWritten = 0;
  readonly #log: Target;
  #waiting: Group | undefined;
  #isWriting = false;
  #groups = 0;

  constructor(log: Target) {
    this.#log = log;
  }

  /** The log or its reader is not keeping up, and more must be refused for memory and disk to stay bounded. */
  get isFull(): boolean {
    return (this.#waiting?.sizeBytes ?? 0) >= MAX_WAITING_BYTES || this.#log.isFull?.() === true;
  }

  /**
   * Resolves once all of it is durable. `sizeBytes` is the size of the input that it was made from, and `clockMs`
   * ages repeats.
   */
  write(
    events: readonly Event[],
    rejects: readonly Reject[],
    sizeBytes: number,
    clockMs = (events[0] ?? rejects[0])?.receivedAtMs,
  ): Promise<void> {
    const group = this.#nextGroup();
    const { partitions } = this.#log;
    group.clockMs = clockMs ?? group.clockMs;
    for (const event of events) group.batchOf(partitionOf(event, partitions)).events.push(event);
    for (const reject of rejects) group.batchOf(this.#groups % partitions).rejects.push(reject);
    group.events += events.length;
    group.sizeBytes += sizeBytes + (events.length + rejects.length) * MIN_ITEM_BYTES;

    return group.written;
  }

  #nextGroup(): Group {
    if (!this.#waiting && !this.#isWriting) setImmediate(() => void this.#writeWaiting());
    return (this.#waiting ??= new Group());
  }

  async #writeWaiting(): Promise<void> {
    this.#isWriting = true;
    for (let group = this.#waiting; group; group = this.#waiting) {
      this.#waiting = undefined;
      this.#groups++;
      const append = this.#append(group);
      group.settle(append);
      // The group's own promise reports a failure.
      await append.catch(() => undefined);
    }
    this.#isWriting = false;
  }

  async #append(group: Group): Promise<void> {
    await this.#log.append(group.finish());
    this.eventsWritten += group.events;
  }
}
