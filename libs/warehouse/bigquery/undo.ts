import type { Manifest } from "../../batches/manifest.ts";
import { TABLE_NAMES } from "../../tables/tables.ts";
import { jobIdOf } from "./attempt.ts";
import type { Series } from "./ledger.ts";
import { execute } from "./query.ts";
import type { LoadParts } from "./table-load.ts";

/** Removes a stream's rows, after making sure that no loader, however slow, can add one. */
export async function undoStream(parts: LoadParts, undo: Manifest): Promise<void> {
  const { stream } = undo;
  for (const table of TABLE_NAMES) {
    let mayHaveRows = false;
    for (let number = 1; number < undo.number; number++) {
      if (await endSeries(parts, undo, { stream, number, table })) mayHaveRows = true;
    }
    if (!mayHaveRows) continue;
    // With no cap on the bytes billed, which would leave the import half removed.
    const sql = `DELETE FROM ${table} WHERE stream = @stream`;
    await execute(parts.jobs, parts.address, { sql, parameters: { stream } });
  }
  await parts.ledger.removals.forget(stream);
}

/** Says whether a loader had begun the series. */
async function endSeries(
  { address, ledger, jobs, now }: LoadParts,
  undo: Manifest,
  series: Series,
): Promise<boolean> {
  let last = await ledger.lastAttempt(series);
  while (!last?.isUndone) {
    // Either this waits for the load, or it takes the load's id, so that the load can never start.
    if (last?.batches.length)
      await jobs.run(last.jobId, { query: { query: "SELECT 1", useLegacySql: false } });
    const number = (last?.number ?? 0) + 1;
    const jobId = jobIdOf(address, undo, series.table, number);
    last = await ledger.propose(series, {
      number,
      jobId,
      plannedAtMs: now(),
      batches: [],
      refused: [],
      isUndone: true,
    });
  }
  return last.number > 1;
}
