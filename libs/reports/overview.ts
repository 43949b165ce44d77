import { startedSessions } from "./all-sessions.ts";
import { ACTIVITY, PURCHASES_AND_LATE } from "./digests.ts";
import { FILTERS } from "./filters.ts";
import type { Report } from "./report.ts";
import { NO_REVENUE } from "./revenue.ts";
import { clause, countIf, nullsLast } from "./sql.ts";
import { counts, totalsOf } from "./totals.ts";

export const overview: Report = {
  about: "Visitors, pageviews, sessions, bounce rate, purchases, revenue and late events.",
  columns: [
    ...["visitors", "pageviews", "sessions", "bounce_rate", "purchases", "revenue", "late_events"],
    ...["currency", "revenue_by_currency", "conversion_rate"],
  ],
  filters: FILTERS,

  sql(scope) {
    const { keys, keyList, dialect } = scope;
    const ofEvents = counts({
      visitors: "COUNT(DISTINCT visitor)",
      pageviews: "COALESCE(SUM(pageviews), 0)",
      purchases: "COALESCE(SUM(purchases), 0)",
      late_events: "COALESCE(SUM(late_events), 0)",
    });
    const ofSessions = counts({
      sessions: "COUNT(*)",
      bounces: countIf("is_bounce"),
      conversions: countIf("has_bought"),
    });
    const byKeys = scope.grouping();
    return `
      WITH counted AS (${scope.countedEvents("visitor, pageviews, purchases, late_events", ACTIVITY)}),
      paid AS (${scope.countedEvents("event_type, amount, currency", PURCHASES_AND_LATE)}),
      started AS (
        SELECT ${scope.keysFrom("started_at")} is_bounce, purchases > 0 AS has_bought
        FROM (${startedSessions(scope, ["is_bounce", "purchases"])})
      )
      SELECT * FROM (
        SELECT ${byKeys.list} ${ofEvents}, ${NO_REVENUE} FROM counted ${byKeys.groupBy}
        UNION ALL
        SELECT ${keyList} ${ofSessions}, ${NO_REVENUE} FROM started ${clause("GROUP BY", keys)}
        UNION ALL
        SELECT ${keyList} ${counts({})}, currency, ${dialect.exactSum("amount")} AS revenue
        FROM paid WHERE event_type = 'purchase' AND amount != 0 ${clause("GROUP BY", [...keys, "currency"])}
      ) ${clause("ORDER BY", nullsLast([...keys, "currency"]))}`;
  },

  finish: (rows, { keys, request }) => totalsOf(rows, keys).slice(0, request.limit),
};
