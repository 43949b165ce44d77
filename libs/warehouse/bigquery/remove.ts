import { messageOf } from "../../errors/errors.ts";
import { addRemoved, isExpiry, tablesOf, type Removal, type RemovedRows } from "../../tables/removal.ts";
import type { TableName } from "../../tables/tables.ts";
import { conditionOf, type Condition } from "../removal-condition.ts";
import { rowsOf } from "../warehouse.ts";
import { BIGQUERY_DIALECT } from "./dialect.ts";
import { execute, resultOf } from "./query.ts";
import type { LoadParts } from "./table-load.ts";

type Parts = Pick<LoadParts, "address" | "ledger" | "jobs">;

/** Each id is a parameter, of which a statement may have 10,000, and a part of one regular expression. */
const MAX_VISITORS_PER_STATEMENT = 2000;

/** Looks before it deletes: a query bills a few columns, and a `DELETE` all those of every partition that it changes. */
export async function removeRows(parts: Parts, removal: Removal, signal?: AbortSignal): Promise<RemovedRows> {
  const { address, ledger, jobs } = parts;
  const removed: RemovedRows = {};
  await ledger.removals.settle(jobs);
  for (const [table, condition] of conditionsOf(removal)) {
    signal?.throwIfAborted();
    // A stream at a time, because a job tells only how many rows it deleted in all.
    for (const stream of (await rowsByStream(parts, table, condition)).keys()) {
      const query = {
        sql: `DELETE FROM ${table} WHERE stream = @stream AND ${condition.sql}`,
        parameters: { ...condition.parameters, stream },
      };
      // With no cap on the bytes billed, which would leave the rows half removed.
      const run = (jobId: string) => execute(jobs, address, query, { jobId });
      const rows = await despiteRivals(() => ledger.removals.count({ stream, table }, jobs, run));
      addRemoved(removed, table, rows);
    }
  }
  return removed;
}

function* conditionsOf(removal: Removal): Generator<[TableName, Condition]> {
  if (!isExpiry(removal) && removal.visitors.length > MAX_VISITORS_PER_STATEMENT) {
    const { visitors, accounts } = removal;
    yield* conditionsOf({ visitors: visitors.slice(0, MAX_VISITORS_PER_STATEMENT), accounts });
    yield* conditionsOf({ visitors: visitors.slice(MAX_VISITORS_PER_STATEMENT), accounts: [] });
    return;
  }
  for (const table of tablesOf(removal))
    yield [table, conditionOf(removal, table, BIGQUERY_DIALECT, "REGEXP_CONTAINS")];
}

/** Of two statements that change one partition at once, BigQuery fails the later. */
async function despiteRivals<Result>(work: () => Promise<Result>, triesLeft = 3): Promise<Result> {
  return work().catch((error: unknown) => {
    if (triesLeft === 1 || !messageOf(error).includes("Could not serialize access")) throw error;
    return despiteRivals(work, triesLeft - 1);
  });
}

export async function rowsByStream(
  { address, jobs }: Parts,
  table: TableName,
  { sql, parameters }: Condition = { sql: "TRUE", parameters: {} },
  maxBytesBilled?: number,
): Promise<Map<string, number>> {
  const query = {
    sql: `SELECT stream, COUNT(*) AS n FROM ${table} WHERE ${sql} GROUP BY stream`,
    parameters,
  };
  const rows = await rowsOf(await resultOf(jobs, await execute(jobs, address, query, { maxBytesBilled })));
  return new Map(rows.map(({ stream, n }) => [stream as string, Number(n)]));
}
