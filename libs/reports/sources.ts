import { MAX_SESSION_MS } from "../engine/session.ts";
import { matchingSessions, startedSessions } from "./all-sessions.ts";
import { attributedEvents } from "./counted-events.ts";
import { HITS, PURCHASES_AND_LATE } from "./digests.ts";
import { EVENT_FILTERS, FILTERS, hasFilter, ORIGIN_COLUMNS, ORIGINS, type Origin } from "./filters.ts";
import { widened } from "./range.ts";
import type { Report } from "./report.ts";
import type { ReportRequest } from "./request.ts";
import { NO_REVENUE } from "./revenue.ts";
import type { Scope } from "./scope.ts";
import { clause, countIf, IS_SESSION_EVENT, nullsLast } from "./sql.ts";
import { counts, totalsOf } from "./totals.ts";

const originsOf = ({ breakdown }: ReportRequest) => (breakdown.length > 0 ? breakdown : ORIGINS);

const fromSessions = (origins: Origin[]) =>
  origins.map((name) => `${ORIGIN_COLUMNS[name]} AS ${name}`).join(", ");

/**
 * A session that overlaps a range of a gap or more has an event in it. So sessions can say who visited, and few events
 * need to be joined to theirs, unless something is asked that only an event knows.
 */
function visitorsOfSessions(scope: Scope, origins: Origin[]): string | undefined {
  const { request, keys, gapMs } = scope;
  const { fromMs = -Infinity, toMs = Infinity } = request;
  if (keys.length > 0 || hasFilter(scope, ["page", ...EVENT_FILTERS]) || toMs - fromMs < gapMs)
    return undefined;
  const columns = ["visitor" as const, ...origins.map((name) => ORIGIN_COLUMNS[name])];
  return `
    SELECT ${fromSessions(origins)}, visitor
    FROM (${matchingSessions(scope, columns, widened(request, MAX_SESSION_MS))})
    WHERE ${scope.timeFilter("ended_at", { fromMs: request.fromMs })}`;
}

/** A row has the figures that `overview` gives when it is filtered by that row. */
export const sources: Report = {
  about: "Where sessions came from, and what they bought.",
  columns: (request) => [
    ...originsOf(request),
    ...["visitors", "sessions", "bounce_rate", "purchases", "revenue", "currency"],
    ...["revenue_by_currency", "conversion_rate"],
  ],
  filters: FILTERS,
  breakdowns: ORIGINS,

  sql(scope) {
    const { keys, request, dialect } = scope;
    const origins = originsOf(request);
    const group = [...keys, ...origins].join(", ");
    const visitors = visitorsOfSessions(scope, origins);
    const ofSessions = counts({
      sessions: "COUNT(*)",
      bounces: countIf("is_bounce"),
      conversions: countIf("has_bought"),
    });
    const byOrigin = scope.grouping(...origins);
    const inOrder = nullsLast(origins).join(", ");
    return `
      WITH counted AS (
        SELECT ${scope.keysFrom("event_time")} ${origins.map((name) => `session_${name} AS ${name}`).join(", ")},
               visitor, event_type, amount, currency
        FROM (${attributedEvents(scope, visitors ? PURCHASES_AND_LATE : HITS, request, IS_SESSION_EVENT)})
      ),
      started AS (
        SELECT ${scope.keysFrom("started_at")} ${fromSessions(origins)}, is_bounce, purchases > 0 AS has_bought
        FROM (${startedSessions(scope, ["is_bounce", "purchases", ...origins.map((name) => ORIGIN_COLUMNS[name])])})
      ),
      parts AS (
        SELECT ${byOrigin.list} ${counts({ visitors: "COUNT(DISTINCT visitor)" })}, ${NO_REVENUE}
        FROM (SELECT ${group}, visitor FROM counted ${visitors ? `UNION ALL ${visitors}` : ""})
        ${byOrigin.groupBy}
        UNION ALL
        SELECT ${group}, ${ofSessions}, ${NO_REVENUE} FROM started GROUP BY ${group}
        UNION ALL
        SELECT ${group}, ${counts({ purchases: "COUNT(*)" })}, currency, ${dialect.exactSum("NULLIF(amount, 0)")} AS revenue
        FROM counted WHERE event_type = 'purchase' GROUP BY ${group}, currency
      ),
      ranked AS (
        SELECT *, DENSE_RANK() OVER (${clause("PARTITION BY", keys)} ORDER BY all_visitors DESC, ${inOrder}) AS place
        FROM (SELECT *, SUM(visitors) OVER (PARTITION BY ${group}) AS all_visitors FROM parts)
      )
      SELECT * FROM ranked WHERE place <= ${scope.rankLimit}
      ${clause("ORDER BY", [...nullsLast(keys), "place", "currency NULLS LAST"])}`;
  },

  finish: (rows, { keys, request }) => totalsOf(rows, [...keys, ...originsOf(request)]),
};
