// Decides which files to merge, so that a day has few and no row is rewritten often.
import { inBatches } from "../../tables/in-batches.ts";
import type { Loaded } from "../loaded.ts";
import type { DataFile } from "./data-file.ts";
import { MAX_FILES_AT_ONCE } from "./footers.ts";

const MIB = 1024 * 1024;
/** Bounds the time of one merge, and of erasing one row. */
const MAX_MERGED_BYTES = 128 * MIB;
/** Cheap to rewrite, and costly to keep apart. */
const SMALL_BYTES = MIB;
/** Two minutes of flushes. Fewer than make a bundle, so that no rollup is made of files that are about to go. */
export const MIN_FRESH_FILES = 12;
/** A file is merged with the newer ones once it is at most this many times their size. */
const RATIO = { growing: 1 / 3, resting: 8 };

export type SizedFile = DataFile & { sizeBytes: number };

/** An import's day is whole from the start. A running stream's is resting when it is over and nothing has come lately. */
export type Phase = "growing" | "resting" | "imported";

/** `files` are a stream's of one day, in its order. Gives groups that can each be merged. */
export function planMerges(files: readonly SizedFile[], loaded: Loaded, phase: Phase): SizedFile[][] {
  // An import's pieces are large unless its input was out of order.
  const fullBytes = phase === "imported" ? SMALL_BYTES : MAX_MERGED_BYTES / 2;
  const weightOf = ({ sizeBytes }: SizedFile) => Math.max(sizeBytes, MAX_MERGED_BYTES / MAX_FILES_AT_ONCE);
  return stretchesOf(files, loaded, fullBytes)
    .flatMap((stretch) => [...inBatches(stretch, weightOf, MAX_MERGED_BYTES)])
    .map((batch) => {
      const canGrow = batch.at(-1) === files.at(-1);
      if (phase === "imported") return hasManyFresh(batch) ? batch : [];
      if (phase === "resting" || !canGrow) return tailOf(batch, RATIO.resting, SMALL_BYTES);
      return hasManyFresh(batch) ? tailOf(batch, RATIO.growing, 0) : [];
    })
    .filter((group) => group.length > 1);
}

/** Cut at each file that is full, and at each manifest that is not loaded, whose files a merged one would hide. */
function stretchesOf(files: readonly SizedFile[], loaded: Loaded, fullBytes: number): SizedFile[][] {
  const stretches: SizedFile[][] = [[]];
  for (const file of files) {
    const before = stretches.at(-1)?.at(-1);
    if (file.sizeBytes >= fullBytes) stretches.push([]);
    else if (before && !loaded.hasAll([before.last[0], file.first[0]])) stretches.push([file]);
    else stretches.at(-1)?.push(file);
  }
  return stretches;
}

function hasManyFresh(files: SizedFile[]): boolean {
  return files.filter(({ isRewritten }) => !isRewritten).length >= MIN_FRESH_FILES;
}

/** The files from the first that is worth rewriting for the sake of those after it. */
function tailOf(files: SizedFile[], ratio: number, smallBytes: number): SizedFile[] {
  let laterBytes = files.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0);
  const start = files.findIndex(({ sizeBytes, isRewritten }) => {
    laterBytes -= sizeBytes;
    return !isRewritten || sizeBytes <= Math.max(smallBytes, ratio * laterBytes);
  });
  return start < 0 ? [] : files.slice(start);
}
