import { rm } from "node:fs/promises";
import { relative } from "node:path";
import { decodeName } from "../../batches/names.ts";
import { groupBy } from "../../tables/group-by.ts";
import { addRemoved, firstKeptMs, type Expiry, type RemovedRows } from "../../tables/removal.ts";
import { TABLE_NAMES } from "../../tables/tables.ts";
import { summed } from "../row-counts.ts";
import { countRows, rowCountOf } from "./footers.ts";
import type { Day, Layout } from "./layout.ts";
import { deleteGarbage, deleteIfEmpty } from "./leftovers.ts";
import type { RollupFiles } from "./rollup-files.ts";
import type { Workbench } from "./workbench.ts";

/** Bounds the record that every query reads meanwhile. Only a warehouse that was never compacted needs more. */
const MAX_STEP_FILES = 20_000;

/** Drops the days that have expired. With none, it looks into no day's folder. */
export async function expire(layout: Layout, rollups: RollupFiles, bench: Workbench, expiry: Expiry) {
  const expiredDays = () => layout.snapshot(TABLE_NAMES, (dayMs) => dayMs < firstKeptMs(expiry));
  const removed: RemovedRows = {};

  /** Says whether there is more to drop. */
  async function step(turn: string): Promise<boolean> {
    const snapshot = await expiredDays();
    const due = snapshot.days.filter(({ files }) => files.length > 0);
    const days = oldestOf(due);
    const files = await countRows(bench, days);
    // A slow loader must not bring back a file that is counted as dropped, nor one that such a file has replaced.
    for (const stream of new Set(files.map(({ stream }) => decodeName(stream))))
      await layout.turns.end(["load"], stream);
    for (const day of (await layout.snapshot()).days) await deleteGarbage(day);

    const counts = summed([
      ...snapshot.expired.counts.map((count) => ({ ...count, held: 0 })),
      ...files.map(rowCountOf),
    ]).map(({ stream, table, held, removed }) => ({ stream, table, removed: held + removed }));
    // This takes the files out of all tables at once.
    const dropping = files.map(({ path }) => relative(layout.root, path));
    await layout.removed.setExpired({ counts, dropping }, turn);
    for (const { table, rows } of files) addRemoved(removed, table, rows);

    for (const day of (await expiredDays()).days) {
      await deleteGarbage(day);
      for (const path of day.drafts) await rm(path, { force: true });
    }
    await rollups.keepOnlyOf((await layout.snapshot()).days);
    await layout.removed.setExpired({ counts, dropping: [] }, turn);
    return days.length < due.length;
  }

  const { days, expired } = await expiredDays();
  // A folder that someone else's file keeps is no reason to write anything.
  const hasOwn = ({ files, garbage, drafts }: Day) => files.length + garbage.length + drafts.length > 0;
  let isDue = days.some(hasOwn) || expired.dropping.length > 0;
  while (isDue) isDue = await layout.turns.take("remove", bench, step);
  for (const { folder } of days) await deleteIfEmpty(folder);
  return removed;
}

/** Whole days of all tables. */
function oldestOf(days: Day[]): Day[] {
  const oldest: Day[] = [];
  let files = 0;
  for (const [, ofDate] of [...groupBy(days, ({ dayMs }) => dayMs)].sort(([a], [b]) => a - b)) {
    if (files >= MAX_STEP_FILES) break;
    oldest.push(...ofDate);
    for (const day of ofDate) files += day.files.length;
  }
  return oldest;
}
