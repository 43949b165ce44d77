import { UsageError } from "../errors/errors.ts";
import { HOUR_MS } from "../events/time.ts";
import { COUNTED_LINKS, HITS } from "./digests.ts";
import { FILTERS, hasFilter } from "./filters.ts";
import type { Report } from "./report.ts";
import type { Scope } from "./scope.ts";
import { clause } from "./sql.ts";

/** Added to both counts, so that 1 to 5 is a smaller rise than 1,000 to 2,000. */
const DAMPING = 10;

/** Pageviews, and counted links. A session's own links would count its pageviews twice. `from` leaves the past in. */
function hits(scope: Scope): string {
  const range = { toMs: scope.request.toMs };
  const views = scope.countedEvents("window_start, event_type, page", HITS, range);
  // A counted link has no visitor, so it passes no filter.
  const isCounted = hasFilter(scope) ? "FALSE" : "TRUE";
  return `(
    SELECT ${scope.keyList} window_start, page, 1 AS hits FROM (${views}) WHERE event_type = 'pageview'
    UNION ALL
    SELECT ${scope.keysFrom("window_start")} window_start, curr AS page, clicks AS hits
    FROM ${scope.rolled(COUNTED_LINKS, range)} WHERE ${isCounted}
  )`;
}

/** Over `windows`: the first millisecond that is not in the past. */
function recentFrom(scope: Scope): string {
  const { period, fromMs, span } = scope.request;
  if (span !== undefined && (period !== undefined || fromMs !== undefined)) {
    throw new UsageError("span does not go with from or with by a period, which each say what is recent.");
  }
  const from = scope.parameter("recent_from_ms", fromMs ?? 0);
  if (period) return `MIN(${from})`;
  // Young data keeps most of itself as its past.
  const spanMs = span
    ? scope.parameter("span_ms", span)
    : `LEAST(${HOUR_MS}, (MAX(start_ms) - MIN(start_ms)) / 4)`;
  return `CASE WHEN MIN(start_ms) < ${from} THEN ${from} ELSE MAX(start_ms) - GREATEST(${spanMs} - 1, 0) END`;
}

export const trending: Report = {
  about: "The pages that rise most against their own past.",
  columns: ["page", "score", "recent", "usual"],
  dimensions: ["site"],
  options: ["span"],
  filters: FILTERS,

  sql(scope) {
    const { keys, keyList, dialect, request } = scope;
    const startMs = dialect.msOfTime("window_start");
    const stage = [...keys, "is_recent"].join(", ");
    // The past is one stage and the recent time another, or each period is one. The first has no scale, and no
    // rows: with no past, a score would only say what is popular.
    const earlier = (partition: string[]) => `OVER (
      ${clause("PARTITION BY", partition)} ORDER BY is_recent ${request.period ? ", period_start" : ""}
      ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)`;
    return `
      WITH windows AS (SELECT DISTINCT ${keyList} ${startMs} AS start_ms FROM ${hits(scope)}),
      edge AS (SELECT ${recentFrom(scope)} AS recent_ms FROM windows),
      stages AS (
        SELECT ${stage}, COUNT(*) / SUM(COUNT(*)) ${earlier(request.dimensions)} AS scale
        FROM (SELECT *, start_ms >= recent_ms AS is_recent FROM windows CROSS JOIN edge)
        GROUP BY ${stage}
      ),
      counts AS (
        SELECT ${stage}, page, SUM(hits) AS recent, SUM(SUM(hits)) ${earlier([...request.dimensions, "page"])} AS past
        FROM (SELECT *, ${startMs} >= recent_ms AS is_recent FROM ${hits(scope)} CROSS JOIN edge)
        GROUP BY ${stage}, page
      ),
      expected AS (
        SELECT ${keyList} page, recent, COALESCE(past * scale, 0) AS usual
        FROM counts JOIN stages USING (${stage}) WHERE is_recent AND scale IS NOT NULL
      ),
      scores AS (SELECT *, ROUND(LN((recent + ${DAMPING}) / (usual + ${DAMPING})) / LN(2), 9) AS score FROM expected)
      ${scope.top("scores", "score DESC, recent DESC, page")}`;
  },
};
