import { rm } from "node:fs/promises";
import { inBatchesOf } from "../../tables/in-batches.ts";
import { addRemoved, tablesOf, type People, type RemovedRows } from "../../tables/removal.ts";
import { conditionOf } from "../removal-condition.ts";
import { despiteFailures } from "./despite-failures.ts";
import { DUCKDB_DIALECT } from "./dialect.ts";
import { checkSound, countRows, MAX_FILES_AT_ONCE } from "./footers.ts";
import type { Day, Layout } from "./layout.ts";
import { clearUnfinished } from "./leftovers.ts";
import { rewrite } from "./rewrite.ts";
import type { RollupFiles } from "./rollup-files.ts";
import { rowsIn } from "./rows-in.ts";
import type { Workbench } from "./workbench.ts";

/** Rewrites the files that name these people, and deletes every leftover and rollup that may. */
export async function erase(layout: Layout, rollups: RollupFiles, bench: Workbench, people: People) {
  const removed: RemovedRows = {};

  async function eraseFrom(day: Day, turn: string): Promise<void> {
    const { table } = day;
    const without = conditionOf(people, table, DUCKDB_DIALECT, "regexp_matches");
    const counted = await countRows(bench, [day]);
    const sound = counted.filter(({ damage }) => !damage);
    for (const files of inBatchesOf(MAX_FILES_AT_ONCE, sound)) {
      const rows = rowsIn(table, files, ", file_index AS place");
      const places = await bench.read(
        `SELECT DISTINCT place FROM (${rows}) WHERE ${without.sql}`,
        without.parameters,
      );
      for (const file of places.flatMap(([place]) => files[Number(place)] ?? []))
        addRemoved(removed, table, await rewrite(bench, turn, { table, inputs: [file], without }));
    }
    checkSound(counted);
  }

  await layout.turns.take("remove", bench, async (turn) => {
    await layout.turns.endSilent();
    // A load that has begun may have read its parts before they were erased.
    await layout.turns.take("clear", bench, (clearing) => clearUnfinished(layout, clearing));
    const { days } = await layout.snapshot(tablesOf(people));
    for (const path of days.flatMap(({ drafts }) => drafts)) await rm(path, { force: true });
    try {
      await despiteFailures(days, bench.signal, (day) => eraseFrom(day, turn));
    } finally {
      await rollups.keepOnlyOf((await layout.snapshot()).days);
      await rollups.removeRepeats();
    }
  });
  return removed;
}
