import { setTimeout as sleep } from "node:timers/promises";
import { Series } from "../../libs/batches/series.ts";
import { Snapshots } from "../../libs/batches/snapshots.ts";
import type { Erasure } from "../../libs/engine/erasure.ts";
import { toEveryPartition } from "../../libs/log/log.ts";
import { encodeErasure, FLUSH_RECORD } from "../../libs/log/record.ts";
import { Publisher, type PublisherParts } from "../worker/publisher.ts";
import { Worker, type WorkerParts } from "../worker/worker.ts";

const POLL_MS = 50;

export interface SteeringParts {
  parts: WorkerParts & PublisherParts;
  /** Whether to do the worker's job here, when nothing of the stream has been committed for this long. */
  isUnattended: (quietMs: number) => Promise<boolean>;
  timeoutMs: number;
}

/** Sends an erasure through one stream's log, and sees it to the manifests, whether or not a server runs. */
export class SteeredStream {
  readonly name: string;
  readonly #parts: SteeringParts["parts"];
  readonly #isUnattended: SteeringParts["isUnattended"];
  readonly #timeoutMs: number;
  readonly #series: Series;
  #standsIn = false;

  constructor({ parts, isUnattended, timeoutMs }: SteeringParts) {
    this.name = parts.rules.stream;
    this.#parts = parts;
    this.#isUnattended = isUnattended;
    this.#timeoutMs = timeoutMs;
    this.#series = new Series(parts.files, parts.rules.stream);
  }

  /** Resolves once all that is in the log now is published. */
  async drain(): Promise<void> {
    const ends = await this.#parts.log.ends();
    if (!(await this.#isPublished(ends))) await this.#flushUntil(() => this.#isPublished(ends));
  }

  /** Resolves once neither the state, a snapshot nor an embedded log holds anything from before the erasure. */
  async erase(erasure: Erasure): Promise<void> {
    const { log } = this.#parts;
    await log.append(encodeErasure(erasure).flatMap((value) => toEveryPartition(log, value)));
    const ends = await log.ends();
    await this.#flushUntil(async () => (await this.#isPublished(ends)) && this.#dropSnapshotsBefore(ends));
    // A worker trims after its commit, and may not have come to it yet.
    for (const [partition, end] of ends.entries()) await log.trim(partition, end);
  }

  async #flushUntil(isDone: () => Promise<boolean>): Promise<void> {
    const { log, state } = this.#parts;
    const now = () => performance.now();
    await log.append(toEveryPartition(log, FLUSH_RECORD));
    const deadlineMs = now() + this.#timeoutMs;
    const isOver = async () => {
      if (await isDone()) return true;
      if (now() < deadlineMs) return false;
      throw new Error(
        `The stream ${this.name} did not get to the end of its log in time: look at its workers' logs, or raise --timeout.`,
      );
    };
    let last = { progress: "", atMs: 0 };
    while (!this.#standsIn) {
      if (await isOver()) return;
      const progress = JSON.stringify([await this.#published(), await state.unpublished(this.name)]);
      if (progress !== last.progress) last = { progress, atMs: now() };
      if (await this.#isUnattended(now() - last.atMs)) this.#standsIn = true;
      else await sleep(POLL_MS);
    }
    await this.#workUntil(isOver);
  }

  /** Harmless beside a worker that was only slow: commits are fenced, and any number may publish. */
  async #workUntil(isOver: () => Promise<boolean>): Promise<void> {
    const { log, rules } = this.#parts;
    // Reports cut the open sessions by the manifest's gap, which this command may not have been given.
    const gapMs = (await this.#series.latest())?.progress?.gapMs ?? rules.gapMs;
    const publisher = new Publisher({ ...this.#parts, rules: { ...rules, gapMs } });
    const subscription = await log.subscribe();
    try {
      for (const worker = new Worker(this.#parts, subscription); !(await isOver());) {
        await worker.step();
        await publisher.publish({ force: true });
      }
    } finally {
      await subscription.close();
    }
  }

  async #dropSnapshotsBefore(ends: readonly number[]): Promise<boolean> {
    const published = await this.#published();
    for (const [partition, end] of ends.entries()) {
      const snapshots = new Snapshots(this.#parts.files, this.name, partition);
      if (!(await snapshots.dropBefore(end, published[partition] ?? 0))) return false;
    }
    return true;
  }

  async #isPublished(ends: readonly number[]): Promise<boolean> {
    const published = await this.#published();
    return ends.every((end, partition) => end <= (published[partition] ?? 0));
  }

  async #published(): Promise<number[]> {
    return (await this.#series.latest())?.progress?.partitions.map(({ offset }) => offset) ?? [];
  }
}
