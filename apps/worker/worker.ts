import { Series } from "../../libs/batches/series.ts";
import { Snapshots } from "../../libs/batches/snapshots.ts";
import type { Engine, Rules } from "../../libs/engine/engine.ts";
import type { Files } from "../../libs/files/files.ts";
import type { Logger } from "../../libs/health/logger.ts";
import { GapError, type Fetched, type Log, type Subscription } from "../../libs/log/log.ts";
import { CommitMeter } from "../../libs/metrics/commits.ts";
import type { State } from "../../libs/state/state.ts";
import { OwnedPartition } from "./owned-partition.ts";
import { restoreSnapshot } from "./recovery.ts";

const CLAIM_CHECK_MS = 3000;

export interface WorkerParts {
  log: Log;
  state: State;
  files: Files;
  logger: Logger;
  rules: Rules;
  flushIntervalMs: number;
  snapshotIntervalMs: number;
  /** Decides only when to write, never what. */
  now: () => number;
}

/** Turns its share of the log into committed parts. Its methods must not overlap. */
export class Worker {
  readonly commits: CommitMeter;
  readonly #parts: WorkerParts;
  readonly #subscription: Subscription;
  readonly #series: Series;
  readonly #owned = new Map<number, OwnedPartition>();
  readonly #snapshotAtMs = new Map<number, number>();
  #claimsCheckedAtMs = 0;

  constructor(parts: WorkerParts, subscription: Subscription) {
    this.commits = new CommitMeter(parts.rules.stream);
    this.#parts = parts;
    this.#subscription = subscription;
    this.#series = new Series(parts.files, parts.rules.stream);
  }

  get stream(): string {
    return this.#parts.rules.stream;
  }

  /** Records in its share that it has not read. Fails while the log cannot be reached. */
  async lagRecords(): Promise<number> {
    const ends = await this.#parts.log.ends();
    return [...this.#owned].reduce((sum, [n, { offset }]) => sum + Math.max(0, (ends[n] ?? 0) - offset), 0);
  }

  engines(): Engine[] {
    return Array.from(this.#owned.values(), (owned) => owned.engine);
  }

  /** The next record that it will read from a partition, if that is in its share. */
  offsetOf(partition: number): number | undefined {
    return this.#owned.get(partition)?.offset;
  }

  /** Reads a little and commits what is due. May be called again after a failure. */
  async step(): Promise<void> {
    await this.#checkClaims();
    await this.#followAssignment();
    for (const { partition, records } of await this.#poll()) {
      await this.#orDrop(partition, (owned) => owned.process(records, this.#parts.now()));
    }
    const { now, flushIntervalMs } = this.#parts;
    for (const [partition, owned] of this.#owned) {
      if (owned.isCheckpointDue(now(), flushIntervalMs)) await this.#checkpoint(partition);
    }
  }

  /** Reads to the present end of the log, or until `isOutOfTime`, and commits all of it. */
  async flush(isOutOfTime: () => boolean): Promise<void> {
    const ends = await this.#parts.log.ends();
    const isBehind = (partition: number) =>
      (this.#owned.get(partition)?.offset ?? -1) < (ends[partition] ?? 0);
    do await this.step();
    while (this.#subscription.assigned().some(isBehind) && !isOutOfTime());
    for (const [partition, owned] of this.#owned) if (owned.hasUnsaved) await this.#checkpoint(partition);
  }

  /** A partition with nothing to commit would not notice otherwise that its unpublished commits are gone. */
  async #checkClaims(): Promise<void> {
    const { state, now } = this.#parts;
    if (Math.abs(now() - this.#claimsCheckedAtMs) < CLAIM_CHECK_MS) return;
    for (const [partition, owned] of this.#owned)
      if (!(await owned.isStillHeld(state))) this.#lose(partition);
    this.#claimsCheckedAtMs = now();
  }

  #lose(partition: number): void {
    this.#parts.logger.warn(
      { partition },
      "The partition has changed hands or lost state, and starts again from its last commit.",
    );
    this.#owned.delete(partition);
  }

  async #followAssignment(): Promise<void> {
    const assigned = new Set(this.#subscription.assigned());
    for (const partition of this.#owned.keys()) if (!assigned.has(partition)) this.#owned.delete(partition);
    for (const partition of assigned) {
      if (!this.#owned.has(partition)) this.#owned.set(partition, await this.#claim(partition));
    }
  }

  async #claim(partition: number): Promise<OwnedPartition> {
    const { state, files, rules, logger } = this.#parts;
    const { claim, saved } = await state.claim(rules.stream, partition);
    const publishedOffset = await this.#publishedOffset(partition);
    if (saved.offset >= publishedOffset) return new OwnedPartition(claim, saved, publishedOffset, rules);

    const restored = await restoreSnapshot(
      state,
      claim,
      saved,
      new Snapshots(files, rules.stream, partition),
      publishedOffset,
    );
    logger.warn(
      { partition, from: restored.offset, to: publishedOffset },
      "The state is behind the manifests: replaying the log.",
    );
    return new OwnedPartition(claim, restored, publishedOffset, rules);
  }

  async #publishedOffset(partition: number): Promise<number> {
    return (await this.#series.latest())?.progress?.partitions[partition]?.offset ?? 0;
  }

  async #poll(): Promise<Fetched[]> {
    try {
      return await this.#subscription.poll(
        new Map(Array.from(this.#owned, ([n, owned]) => [n, owned.offset])),
      );
    } catch (error) {
      if (!(error instanceof GapError)) throw error;
      this.#parts.logger.error({ partition: error.partition }, error.message);
      this.#owned.get(error.partition)?.skip(error, this.#parts.now());
      return [];
    }
  }

  async #checkpoint(partition: number): Promise<void> {
    const { files, state, log, now } = this.#parts;
    // The snapshots from before an erasure can go only once there is a later one.
    if (this.#owned.get(partition)?.isFlushAsked) this.#snapshotAtMs.delete(partition);
    await this.#orDrop(partition, async (owned) => {
      if (await owned.checkpoint(files, state, this.commits, now())) await log.trim(partition, owned.offset);
      else this.#lose(partition);
    });
    if (log.keepsHistory && this.#owned.has(partition)) await this.#snapshotIfDue(partition);
  }

  async #snapshotIfDue(partition: number): Promise<void> {
    const { files, state, rules, snapshotIntervalMs, now } = this.#parts;
    if (Math.abs(now() - (this.#snapshotAtMs.get(partition) ?? -Infinity)) < snapshotIntervalMs) return;
    const saved = await state.read(rules.stream, partition);
    await new Snapshots(files, rules.stream, partition).save(saved, await this.#publishedOffset(partition));
    this.#snapshotAtMs.set(partition, now());
  }

  /** What is in memory cannot be trusted after a failure, so the next step starts from the last commit. */
  async #orDrop(partition: number, work: (owned: OwnedPartition) => Promise<void> | void): Promise<void> {
    const owned = this.#owned.get(partition);
    try {
      if (owned) await work(owned);
    } catch (error) {
      this.#owned.delete(partition);
      throw error;
    }
  }
}
