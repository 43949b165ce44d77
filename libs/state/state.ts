import type { Part, TallyFile } from "../batches/manifest.ts";
import type { Changes, Entries } from "../engine/changes.ts";

/** The right to commit for one partition, until somebody else claims it. */
export interface Claim {
  stream: string;
  partition: number;
  token: string;
}

export interface Saved {
  /** The next record to read. */
  offset: number;
  entries: Entries;
}

/** The files that a range of one partition's log became. Waits in the state until a manifest names them. */
export interface Commit {
  partition: number;
  fromOffset: number;
  /** Exclusive. */
  toOffset: number;
  horizonMs: number;
  parts: Part[];
  tallies: TallyFile[];
  /** Events dropped as repeats. Commits of earlier releases lack it. */
  repeats?: number;
  /** A command waits for it, so it is published without waiting for the flush interval. */
  isAwaited?: boolean;
}

export interface Checkpoint {
  /** The saved offset that `changes` build on. */
  previousOffset: number;
  changes: Changes;
  commit: Commit;
}

export interface State {
  /** Draws a new token, which voids every earlier one, and then reads what is saved. */
  claim(stream: string, partition: number): Promise<{ claim: Claim; saved: Saved }>;
  read(stream: string, partition: number): Promise<Saved>;
  readEntry(stream: string, partition: number, key: string): Promise<Uint8Array | undefined>;
  /** Whether the claim is still good, and the state still at `offset`. */
  holds(claim: Claim, offset: number): Promise<boolean>;
  /**
   * Stores all of it in one step, and is harmless when sent twice. False, with nothing stored,
   * when the claim is void or the state is not at `previousOffset`.
   */
  commit(claim: Claim, checkpoint: Checkpoint): Promise<boolean>;
  /** Each partition's commits are in order. */
  unpublished(stream: string): Promise<Commit[]>;
  forget(stream: string, commits: readonly Commit[]): Promise<void>;
  /** Removes a partition's state, claim and commits, so that its next owner recovers from the files and the log. */
  discard(stream: string, partition: number): Promise<void>;
  /** Stores the value if the name has none, and gives the one that it has then. */
  settle(name: string, value: string): Promise<string>;
  /** A secret that every process gets for this day, counted from the epoch. Those of earlier days are destroyed. */
  saltOfDay(day: number): Promise<string>;
  /** Fails while the store cannot be reached. Puts back what this process has seen settled, in case that was lost. */
  upkeep(): Promise<void>;
  close(): Promise<void>;
}
