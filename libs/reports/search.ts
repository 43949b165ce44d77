import { allSearches } from "./all-searches.ts";
import { comparison } from "./comparison.ts";
import { EVENT_FILTERS } from "./filters.ts";
import type { Report } from "./report.ts";
import { SEARCH_DIMENSIONS, type ReportRequest } from "./request.ts";
import type { Scope } from "./scope.ts";
import { SEARCH_METRICS, SEARCH_OUTCOMES } from "./search-metrics.ts";
import { SEARCH } from "./search-pieces.ts";
import { clause, ratio, selectList } from "./sql.ts";

type Form = Pick<Report, "sql" | "finish"> & { columns: string[] };

const totals: Form = {
  columns: Object.keys(SEARCH_METRICS),
  sql: (scope) => summed(scope, SEARCH_METRICS, `${SEARCH_OUTCOMES} FROM ${allSearches(scope).searches}`),
};

const RANK_METRICS = {
  results: "COUNT(*)",
  viewed: "SUM(is_viewed)",
  clicked: "SUM(is_clicked)",
  purchased: "SUM(is_purchased)",
  ctr: ratio("SUM(is_clicked)", "SUM(is_viewed)"),
};

const byRank: Form = {
  columns: Object.keys(RANK_METRICS),
  sql(scope) {
    const { searches, products } = allSearches(scope);
    const shown = `(SELECT ${SEARCH}, rank, is_viewed, is_clicked, is_purchased FROM ${products}) AS shown`;
    const source = `${searches} AS asked JOIN ${shown} USING (${SEARCH})`;
    return summed(scope, RANK_METRICS, `is_viewed, is_clicked, is_purchased FROM ${source}`);
  },
};

function summed(scope: Scope, metrics: Record<string, string>, columnsAndSource: string): string {
  return `
    WITH keyed AS (SELECT ${scope.keysFrom("searched_at")} ${columnsAndSource}),
    totals AS (SELECT ${scope.keyList} ${selectList(metrics)} FROM keyed ${clause("GROUP BY", scope.keys)})
    SELECT * FROM totals ${scope.sorted()}`;
}

function formOf({ compare, dimensions }: ReportRequest): Form {
  if (compare) return comparison;
  return dimensions.includes("rank") ? byRank : totals;
}

export const search: Report = {
  about: "Click-through rate, success rate, zero-result rate and nDCG.",
  dimensions: [...SEARCH_DIMENSIONS, "rank"],
  options: ["compare"],
  filters: EVENT_FILTERS,
  columns: (request) => formOf(request).columns,
  sql: (scope) => formOf(scope.request).sql(scope),
  finish: (rows, scope) => formOf(scope.request).finish?.(rows, scope) ?? rows,
};
