import { groupBy } from "../tables/group-by.ts";
import type { Value } from "../warehouse/warehouse.ts";
import type { Accepted, ReportRequest } from "./request.ts";
import type { Scope } from "./scope.ts";

export type ReportRow = Record<string, Value>;

export interface Report extends Accepted {
  about: string;
  /** After the columns that `by` adds. */
  columns: string[] | ((request: ReportRequest) => string[]);
  sql(scope: Scope): string;
  /** What is easier said here than in the SQL of every warehouse. */
  finish?(rows: ReportRow[], scope: Scope): ReportRow[];
}

/** The rows that agree in these columns, in the order of each group's first. */
export function groupsOf(rows: readonly ReportRow[], columns: readonly string[]): ReportRow[][] {
  return [...groupBy(rows, (row) => JSON.stringify(columns.map((name) => row[name]))).values()];
}
