import { IMPORT_PREFIX } from "../../batches/names.ts";
import { DAY_MS } from "../../events/time.ts";
import { groupBy } from "../../tables/group-by.ts";
import type { DataFile } from "./data-file.ts";
import { digestOf } from "./digest.ts";

const MIN_FULL_FILES = 16;

/** Files of one table, stream and day that are rolled up together. */
export interface Bundle extends Pick<DataFile, "stream" | "dayMs"> {
  /** Stands for exactly these files, wherever the folder is. */
  id: string;
  files: DataFile[];
}

/**
 * An import's day is one bundle, and so is each rewritten file of a running stream. Where nothing merges the files that
 * such a stream adds at each flush, they are cut by the binary digits of their number, 100 into 64, 32 and a rest of 4,
 * so a new file leaves most bundles as they are, and a day has few. `files` are of one day, in order.
 */
export function bundlesOf(files: readonly DataFile[]): Bundle[] {
  const bundles: Bundle[] = [];
  const keyOf = ({ stream, name, isRewritten }: DataFile) =>
    isRewritten && !stream.startsWith(IMPORT_PREFIX) ? name : stream;
  for (const rest of groupBy(files, keyOf).values()) {
    for (let first = rest[0]; first; first = rest[0]) {
      const { stream, dayMs } = first;
      const isLast = stream.startsWith(IMPORT_PREFIX) || rest.length < MIN_FULL_FILES;
      const taken = rest.splice(0, isLast ? rest.length : 2 ** Math.floor(Math.log2(rest.length)));
      const names = taken.map(({ name }) => name);
      bundles.push({ id: digestOf(dayMs, names), stream, dayMs, files: taken });
    }
  }
  return bundles;
}

/** Whether it is likely to outlast the next flush. */
export function isSettled({ stream, dayMs, files }: Bundle, nowMs: number): boolean {
  const isWhole = stream.startsWith(IMPORT_PREFIX) || files[0]?.isRewritten === true;
  return isWhole || files.length >= MIN_FULL_FILES || dayMs + DAY_MS <= nowMs;
}

export function filesIn(bundles: readonly Bundle[]): DataFile[] {
  return bundles.flatMap((bundle) => bundle.files);
}
