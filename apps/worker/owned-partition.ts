import { labelFor } from "../../libs/batches/names.ts";
import { PartSet } from "../../libs/batches/parts.ts";
import { writeTallies } from "../../libs/batches/tallies.ts";
import { Engine, type Rules } from "../../libs/engine/engine.ts";
import type { Tally } from "../../libs/engine/tally.ts";
import { DEFAULT_SITE } from "../../libs/events/event.ts";
import type { Files } from "../../libs/files/files.ts";
import type { GapError, StoredRecord } from "../../libs/log/log.ts";
import { decodeRecord } from "../../libs/log/record.ts";
import { UncommittedCounts, type CommitMeter } from "../../libs/metrics/commits.ts";
import { Gate } from "../../libs/sources/gate.ts";
import type { Claim, Saved, State } from "../../libs/state/state.ts";
import type { RowSink } from "../../libs/tables/tables.ts";
import { isFlushDue, type Flush } from "./cadence.ts";

/** One claim of one partition. After any failure it is thrown away, and a new one starts from the last commit. */
export class OwnedPartition {
  /** The next record to read. */
  offset: number;
  readonly #claim: Claim;
  readonly engine: Engine;
  readonly #gate: Gate;
  readonly #publishedOffset: number;
  #savedOffset: number;
  readonly #parts = new PartSet();
  #tallies: Tally[] = [];
  #counts = new UncommittedCounts();
  #isReplaying = false;
  #isFlushAsked = false;
  #lastCheckpoint: Flush | undefined;

  constructor(claim: Claim, saved: Saved, publishedOffset: number, rules: Rules) {
    this.#claim = claim;
    const rows: RowSink = { add: (table, row) => this.#isReplaying || this.#parts.add(table, row) };
    this.engine = new Engine(rules, rows, saved.entries);
    this.#gate = new Gate(saved.entries);
    this.offset = this.#savedOffset = saved.offset;
    this.#publishedOffset = publishedOffset;
  }

  get hasUnsaved(): boolean {
    return this.offset > this.#savedOffset;
  }

  /** A record asked for it, and somebody waits. */
  get isFlushAsked(): boolean {
    return this.#isFlushAsked;
  }

  /** False when another worker has taken the partition, or the state has lost a commit. */
  isStillHeld(state: State): Promise<boolean> {
    return state.holds(this.#claim, this.#savedOffset);
  }

  isCheckpointDue(nowMs: number, intervalMs: number): boolean {
    if (!this.hasUnsaved) return false;
    if (this.#isFlushAsked || this.#parts.isFull) return true;
    return isFlushDue(this.#lastCheckpoint, this.#flushAt(nowMs), intervalMs);
  }

  process(records: readonly StoredRecord[], nowMs: number): void {
    for (const { offset, value } of records) {
      // State that fell behind the manifests is rebuilt by a replay, whose rows are published already.
      this.#isReplaying = offset < this.#publishedOffset;
      const record = decodeRecord(value, `offset ${offset}`, nowMs);
      if ("erasure" in record) this.engine.erase(record.erasure);
      else if ("flush" in record) this.#isFlushAsked = true;
      else if ("items" in record) this.#gate.pass(record, this.engine);
      else if ("tick" in record) this.engine.tick(record.tick);
      else this.engine.push(record);
      const output = this.engine.takeOutput();
      this.offset = offset + 1;
      if (this.#isReplaying) continue;
      this.#counts.add(output);
      for (const tally of output.tallies) this.#tallies.push(tally);
    }
  }

  /** Goes on after records that are gone, and leaves a row in `rejects` that outlasts any log line. */
  skip(gap: GapError, nowMs: number): void {
    const { stream } = this.#claim;
    const row = {
      site: DEFAULT_SITE,
      stream,
      received_at: nowMs,
      reason: "gap in the log",
      payload: gap.message,
    };
    this.#parts.add("rejects", row);
    this.#counts.addReject(row.reason);
    this.offset = gap.earliestOffset;
  }

  /** Files first, then the one commit that names them. False when another worker has taken the partition. */
  async checkpoint(files: Files, state: State, meter: CommitMeter, nowMs: number): Promise<boolean> {
    const startMs = performance.now();
    const { stream, partition, token } = this.#claim;
    const label = labelFor({ partition, toOffset: this.offset }, token);
    const isPastPublished = this.offset > this.#publishedOffset;
    const flush = this.#flushAt(nowMs);
    const commit = {
      partition,
      fromOffset: Math.min(this.offset, Math.max(this.#savedOffset, this.#publishedOffset)),
      toOffset: this.offset,
      horizonMs: this.engine.horizonMs,
      parts: isPastPublished ? await this.#parts.write(files, stream, label) : [],
      tallies: await writeTallies(files, stream, label, this.#tallies),
      repeats: this.#counts.repeats,
      ...(this.#isFlushAsked && { isAwaited: true }),
    };
    const changes = this.engine.takeChanges();
    this.#gate.save(changes);
    if (!(await state.commit(this.#claim, { previousOffset: this.#savedOffset, changes, commit })))
      return false;

    meter.committed(commit.parts, this.#counts, performance.now() - startMs);
    this.#lastCheckpoint = flush;
    this.#savedOffset = this.offset;
    this.#tallies = [];
    this.#counts = new UncommittedCounts();
    this.#isFlushAsked = false;
    return true;
  }

  #flushAt(atMs: number): Flush {
    return { atMs, hadRows: !this.#parts.isEmpty || this.#tallies.length > 0 };
  }
}
