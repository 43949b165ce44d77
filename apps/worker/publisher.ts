import { randomUUID } from "node:crypto";
import type { Manifest, Part, Progress } from "../../libs/batches/manifest.ts";
import { labelFor } from "../../libs/batches/names.ts";
import { PartSet } from "../../libs/batches/parts.ts";
import { isSpan, Series } from "../../libs/batches/series.ts";
import { readTallies } from "../../libs/batches/tallies.ts";
import { seal, type SealRules } from "../../libs/engine/seal.ts";
import type { Files } from "../../libs/files/files.ts";
import type { Log } from "../../libs/log/log.ts";
import type { Commit, State } from "../../libs/state/state.ts";
import { isFlushDue } from "./cadence.ts";

/** Half of the files that one BigQuery load job takes. */
const MAX_COMMITS_PER_MANIFEST = 5000;
const MAX_SETTLE_MS = 1000;

export interface PublisherParts {
  log: Pick<Log, "keepsHistory">;
  state: State;
  files: Files;
  rules: SealRules & { gapMs: number; partitions: number };
  flushIntervalMs: number;
  now: () => number;
}

/**
 * Turns commits into the stream's next manifest, and seals the windows that every partition has passed.
 * All it knows is in the last manifest, and only one writer can create the next: so any number may run.
 */
export class Publisher {
  readonly #parts: PublisherParts;
  readonly #series: Series;

  constructor(parts: PublisherParts) {
    this.#parts = parts;
    this.#series = new Series(parts.files, parts.rules.stream);
  }

  /** Publishes if it is time to, or at once with `force`. Says whether any commit has become published. */
  async publish({ force = false } = {}): Promise<boolean> {
    const { state, rules } = this.#parts;
    // In this order: a commit that has been forgotten since is in a manifest that the second read sees.
    const commits = await state.unpublished(rules.stream);
    if (commits.length === 0) return false;
    let latest = await this.#series.latest();

    const before = latest?.progress ?? noProgress(rules.partitions);
    const fresh = await this.#continuing(before, commits);
    if (fresh.length > 0 && (force || this.#isDue(latest, fresh)))
      latest = await this.#append(latest, before, fresh);

    const published = commits.filter(
      (commit) => commit.toOffset <= offsetOf(latest?.progress, commit.partition),
    );
    if (published.length > 0) await state.forget(rules.stream, published);
    return published.length > 0;
  }

  /** The commits that go on exactly where the manifests end. */
  async #continuing(progress: Progress, commits: readonly Commit[]): Promise<Commit[]> {
    const { log, state, rules } = this.#parts;
    const fresh: Commit[] = [];
    for (const [partition, { offset }] of progress.partitions.entries()) {
      const next = commits.filter((commit) => commit.partition === partition && commit.toOffset > offset);
      const isChain = next.every(({ fromOffset }, n) => fromOffset === (next[n - 1]?.toOffset ?? offset));
      if (isChain) fresh.push(...next.slice(0, Math.ceil(MAX_COMMITS_PER_MANIFEST / rules.partitions)));
      // The state lost commits that a slow publisher then published, and its worker has since cut the log elsewhere.
      else if (log.keepsHistory) await state.discard(rules.stream, partition);
      else
        throw new Error(
          `The state of partition ${partition} does not go on from offset ${offset}, where its manifests end. Restore the files and the state from the same backup.`,
        );
    }
    return fresh;
  }

  #isDue(latest: Manifest | undefined, fresh: Commit[]): boolean {
    if (fresh.some((commit) => commit.isAwaited)) return true;
    const { now, flushIntervalMs } = this.#parts;
    // Workers commit as an interval begins, and this gives them a moment to finish.
    const settleMs = Math.min(MAX_SETTLE_MS, flushIntervalMs / 2);
    const last = latest && { atMs: latest.publishedAtMs - settleMs, hadRows: latest.parts.length > 0 };
    const hadRows = fresh.some((commit) => commit.parts.length + commit.tallies.length > 0);
    return isFlushDue(last, { atMs: now() - settleMs, hadRows }, flushIntervalMs);
  }

  async #append(latest: Manifest | undefined, before: Progress, fresh: Commit[]): Promise<Manifest> {
    const { files, rules, now } = this.#parts;
    const [number, id] = [(latest?.number ?? 0) + 1, randomUUID()];
    const partitions = [...before.partitions];
    for (const { partition, toOffset, horizonMs } of fresh)
      partitions[partition] = { offset: toOffset, horizonMs };
    const sealedUntilMs = Math.max(
      before.sealedUntilMs,
      Math.min(...partitions.map(({ horizonMs }) => horizonMs)),
    );
    const tallies = [...before.tallies, ...fresh.flatMap((commit) => commit.tallies)];

    let windowParts: Part[];
    try {
      windowParts = await this.#seal(tallies, before.sealedUntilMs, sealedUntilMs, labelFor({ number }, id));
    } catch (error) {
      // A rival that has published meanwhile has also removed the tallies that this one was reading.
      const rival = await this.#series.latest();
      if (rival && rival.number >= number) return rival;
      throw error;
    }
    const stillOpen = tallies.filter((file) => file.lastStartMs >= sealedUntilMs);
    const repeats = fresh.reduce((sum, commit) => sum + (commit.repeats ?? 0), before.repeats ?? 0);
    const winner = await this.#series.publish({
      stream: rules.stream,
      number,
      id,
      publishedAtMs: now(),
      parts: [...fresh.flatMap((commit) => commit.parts), ...windowParts],
      progress: { partitions, sealedUntilMs, tallies: stillOpen, gapMs: rules.gapMs, repeats },
    });

    // A span may have come of this very manifest, and name its parts.
    if (isSpan(winner)) return winner;
    const unused = winner.id === id ? tallies.filter((file) => !stillOpen.includes(file)) : windowParts;
    for (const { name } of unused) await files.remove(name);
    return winner;
  }

  async #seal(
    tallyFiles: Progress["tallies"],
    fromMs: number,
    untilMs: number,
    label: string,
  ): Promise<Part[]> {
    const { files, rules } = this.#parts;
    if (untilMs === fromMs) return [];
    const read = [];
    for (const file of tallyFiles) if (file.firstStartMs < untilMs) read.push(await readTallies(files, file));
    const tallies = read.flat().filter(({ startMs }) => startMs >= fromMs && startMs < untilMs);
    const parts = new PartSet();
    seal(tallies, rules, parts);
    return parts.write(files, rules.stream, label);
  }
}

function noProgress(partitions: number): Progress {
  const start = { offset: 0, horizonMs: 0 };
  return {
    partitions: Array.from({ length: partitions }, () => start),
    sealedUntilMs: 0,
    tallies: [],
    gapMs: 0,
  };
}

function offsetOf(progress: Progress | undefined, partition: number): number {
  return progress?.partitions[partition]?.offset ?? 0;
}
