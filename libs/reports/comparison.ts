import { UsageError } from "../errors/errors.ts";
import { allSearches } from "./all-searches.ts";
import { intervalOfDifference, ratioOf, type RatioSums } from "./ratio-interval.ts";
import { groupsOf, type ReportRow } from "./report.ts";
import type { Scope } from "./scope.ts";
import { SEARCH_OUTCOMES } from "./search-metrics.ts";
import { clause, countIf, flag, nullsLast } from "./sql.ts";

/** Each is a ratio of sums, to which one search adds `y` above and `x` below. `good` is the sign of an improvement. */
const METRICS = {
  ctr: { y: "clicked", x: "viewed", good: 1 },
  success_rate: { y: flag("purchased > 0"), x: "1", good: 1 },
  zero_result_rate: { y: flag("results = 0"), x: "1", good: -1 },
  ndcg: { y: "COALESCE(ndcg, 0)", x: flag("ndcg IS NOT NULL"), good: 1 },
};

/** Two versions side by side, a row for each metric. The search is the unit, because its clicks go together. */
export const comparison = {
  columns: [
    ...["metric", "baseline", "candidate", "difference", "difference_low", "difference_high", "verdict"],
    ...["baseline_searches", "candidate_searches"],
  ],

  sql(scope: Scope): string {
    const { compare = [], dimensions } = scope.request;
    if (dimensions.includes("version") || dimensions.includes("rank")) {
      throw new UsageError("compare does not go with by version or by rank: leave one out.");
    }
    const versions = compare.map((version, n) => scope.parameter(`version_${n}`, version));
    const sums = Object.entries(METRICS).map(
      ([name, { x, y }]) => `
        ${countIf(`${x} > 0`)} AS ${name}_clusters, SUM(${x}) AS ${name}_x, SUM(${y}) AS ${name}_y,
        SUM(${x} * ${x}) AS ${name}_xx, SUM(${x} * ${y}) AS ${name}_xy, SUM(${y} * ${y}) AS ${name}_yy`,
    );
    return `
      WITH keyed AS (SELECT ${scope.keysFrom("searched_at")} version, ${SEARCH_OUTCOMES} FROM ${allSearches(scope).searches})
      SELECT ${scope.keyList} version, COUNT(*) AS searches, ${sums.join(",")}
      FROM keyed WHERE version IN (${versions.join(", ")})
      GROUP BY ${scope.keyList} version
      ${clause("ORDER BY", nullsLast(scope.keys))}`;
  },

  finish(rows: ReportRow[], { keys, request: { compare = [], limit } }: Scope): ReportRow[] {
    return groupsOf(rows, keys)
      .flatMap((group) => {
        const [baseline, candidate] = compare.map((version) => group.find((row) => row.version === version));
        return Object.entries(METRICS).map(([metric, { good }]) => ({
          ...group[0],
          metric,
          ...compared(sumsOf(baseline, metric), sumsOf(candidate, metric), good),
          baseline_searches: baseline?.searches ?? 0,
          candidate_searches: candidate?.searches ?? 0,
        }));
      })
      .slice(0, limit);
  },
};

function sumsOf(row: ReportRow | undefined, metric: string): RatioSums {
  const sum = (name: keyof RatioSums) => Number(row?.[`${metric}_${name}`] ?? 0);
  return { clusters: sum("clusters"), x: sum("x"), y: sum("y"), xx: sum("xx"), xy: sum("xy"), yy: sum("yy") };
}

function compared(first: RatioSums, second: RatioSums, good: number): ReportRow {
  const [baseline, candidate] = [ratioOf(first), ratioOf(second)];
  const interval = intervalOfDifference(first, second);
  return {
    baseline: rounded(baseline),
    candidate: rounded(candidate),
    difference: baseline === null || candidate === null ? null : rounded(candidate - baseline),
    difference_low: rounded(interval?.[0] ?? null),
    difference_high: rounded(interval?.[1] ?? null),
    verdict: interval ? verdictOf(interval.map((end) => end * good)) : "too few searches",
  };
}

function verdictOf(gains: number[]): string {
  if (gains.every((gain) => gain > 0)) return "better";
  return gains.every((gain) => gain < 0) ? "worse" : "unclear";
}

function rounded(value: number | null): number | null {
  return value === null ? null : Number(value.toFixed(9));
}
