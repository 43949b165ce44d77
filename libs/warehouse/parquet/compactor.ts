import { rm, stat } from "node:fs/promises";
import { decodeName, IMPORT_PREFIX } from "../../batches/names.ts";
import { Series } from "../../batches/series.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../events/time.ts";
import { unlessGone } from "../../files/disk.ts";
import type { Files } from "../../files/files.ts";
import type { UpkeepOptions } from "../warehouse.ts";
import { inStreamOrder } from "./data-file.ts";
import { despiteFailures } from "./despite-failures.ts";
import { digestOf } from "./digest.ts";
import type { Day, Layout, Snapshot } from "./layout.ts";
import { clearUnfinished, deleteGarbage, unfinishedIn } from "./leftovers.ts";
import { MIN_FRESH_FILES, planMerges, type SizedFile } from "./merge-plan.ts";
import { rewrite } from "./rewrite.ts";
import { Workbench } from "./workbench.ts";

const QUIET_MS = 10 * MINUTE_MS;
const TIDY_INTERVAL_MS = HOUR_MS;
/** Longer than any load takes: a loader of an earlier release takes no turn, and so cannot be stopped. */
const ABANDONED_MS = DAY_MS;

/** Keeps the number of files in the warehouse's folder down. */
export class Compactor {
  readonly #layout: Layout;
  readonly #files: Files;
  #tidiedAtMs = -Infinity;
  #done = { loads: "", atMs: 0 };

  constructor(layout: Layout, files: Files) {
    this.#layout = layout;
    this.#files = files;
  }

  /** With no new load only time makes work, so most calls on an idle server look at nothing but the receipts. */
  async run(options: UpkeepOptions): Promise<void> {
    const loads = digestOf([...(await this.#layout.receipts.all())]);
    if (loads === this.#done.loads && Math.abs(options.nowMs - this.#done.atMs) < QUIET_MS) return;
    await this.#compact(options);
    this.#done = { loads, atMs: options.nowMs };
  }

  async #compact({ nowMs, signal }: UpkeepOptions): Promise<void> {
    await this.#layout.turns.endSilent();
    const { days, loads } = await this.#layout.snapshot();
    for (const day of days) await deleteGarbage(day);
    try {
      await Workbench.for(signal, (bench) =>
        // The latest days are queried most.
        despiteFailures(
          days.toSorted((a, b) => b.dayMs - a.dayMs),
          signal,
          async (day) => {
            let isDue = (await mergesOf(day, loads, nowMs)).length > 0;
            while (isDue) isDue = await this.#mergeOnce(bench, day, nowMs);
          },
        ),
      );
    } finally {
      if (Math.abs(nowMs - this.#tidiedAtMs) >= TIDY_INTERVAL_MS && !signal?.aborted) {
        await this.#tidy({ nowMs, signal });
        this.#tidiedAtMs = nowMs;
      }
    }
  }

  /** False when there is nothing to merge. Only what is listed within the turn is sure to be current. */
  #mergeOnce(bench: Workbench, { table, dayMs }: Day, nowMs: number): Promise<boolean> {
    return this.#layout.turns.take("merge", bench, async (turn) => {
      const { days, loads } = await this.#layout.snapshot([table], (other) => other === dayMs);
      const [[first, ...rest] = []] = days[0] ? await mergesOf(days[0], loads, nowMs) : [];
      if (first) await rewrite(bench, turn, { table, inputs: [first, ...rest] });
      return first !== undefined;
    });
  }

  async #tidy({ nowMs, signal }: UpkeepOptions): Promise<void> {
    const layout = this.#layout;
    const snapshot = await layout.snapshot();
    for (const path of snapshot.days.flatMap(({ drafts }) => drafts))
      if (await isOlderThan(ABANDONED_MS, path, nowMs)) await rm(path, { force: true });
    const abandoned = new Set<string>();
    for (const { path, stream } of unfinishedIn(snapshot))
      if (await isOlderThan(ABANDONED_MS, path, nowMs)) abandoned.add(decodeName(stream));
    for (const stream of abandoned)
      await layout.turns.take("clear", { stream, signal }, (turn) => clearUnfinished(layout, turn, stream));
    for (const stream of snapshot.loads.keys())
      if (!stream.startsWith(IMPORT_PREFIX))
        await layout.turns.take("merge", { signal }, (turn) => this.#foldReceipts(stream, snapshot, turn));
  }

  /**
   * A release from before folding would load a manifest again that has no receipt of its own, and overlook a file that
   * has none, so those stay. So does the first, which tells this warehouse from that of other files.
   */
  async #foldReceipts(stream: string, { days, loads }: Snapshot, turn: string): Promise<void> {
    const foldedUntil = await new Series(this.#files, decodeName(stream)).foldedUntil();
    const files = days.flatMap((day) => day.files).filter((file) => file.stream === stream);
    const kept = new Set([1, ...files.map(({ last }) => last[0])]);
    const loaded = loads.get(stream)?.loaded;
    await this.#layout.receipts.fold(
      stream,
      (number) => number <= foldedUntil && !kept.has(number) && loaded?.has(number) === true,
      turn,
    );
  }
}

async function mergesOf(day: Day, loads: Snapshot["loads"], nowMs: number): Promise<SizedFile[][]> {
  const merges = [];
  for (const files of inStreamOrder(day.files)) {
    const stream = files[0]?.stream ?? "";
    const [isImport, loaded] = [stream.startsWith(IMPORT_PREFIX), loads.get(stream)?.loaded];
    if (!loaded || files.length < (isImport ? MIN_FRESH_FILES : 2)) continue;
    const sized = await Promise.all(
      files.map(async (file) => ({
        ...file,
        sizeBytes: (await unlessGone(stat(file.path)))?.size ?? 0,
      })),
    );
    const isResting =
      day.dayMs + DAY_MS <= nowMs && (await isOlderThan(QUIET_MS, files.at(-1)?.path ?? "", nowMs));
    merges.push(...planMerges(sized, loaded, isImport ? "imported" : isResting ? "resting" : "growing"));
  }
  return merges;
}

/** Either way round, so that a clock that was set back holds nothing up. False for a file that is gone. */
async function isOlderThan(ageMs: number, path: string, nowMs: number): Promise<boolean> {
  const found = await unlessGone(stat(path));
  return found !== undefined && Math.abs(nowMs - found.mtimeMs) > ageMs;
}
