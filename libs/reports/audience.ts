import { unfilteredEvents } from "./counted-events.ts";
import { FILTERS, hasFilter } from "./filters.ts";
import type { Report } from "./report.ts";
import { countIf, IS_SESSION_EVENT } from "./sql.ts";
import { refusePeriod } from "./ungrouped.ts";

export const audience: Report = {
  about: "The visitors who match, such as those likely to buy who did not, for advertising.",
  columns: ["user_id", "account_id", "last_seen_at", "purchase_probability", "purchases"],
  dimensions: ["site"],
  options: ["min-probability", "bought"],
  filters: FILTERS,

  sql(scope) {
    refusePeriod(scope, "audience");
    const { keyList, dialect, request } = scope;
    const { bought, "min-probability": least } = request;
    // A filter chooses the visitors. Whether they bought is a matter of all that they did.
    const conditions = [
      hasFilter(scope) ? `visitor IN (SELECT visitor FROM (${scope.countedEvents("visitor")}))` : "TRUE",
      least === undefined ? "TRUE" : `purchase_probability >= ${scope.parameter("least", least)}`,
      bought === undefined ? "TRUE" : `purchases ${bought === "yes" ? ">" : "="} 0`,
    ];
    // Null where there is no prediction, and of two in one millisecond the higher is the later.
    const predictedAt = `${dialect.msOfTime("event_time")} + purchase_probability / 2`;
    return `
      WITH counted AS (SELECT *, site AS visitor_site FROM (${unfilteredEvents(scope)})),
      visitors AS (
        SELECT ${keyList} visitor_site, user_id, visitor, MAX(event_time) AS last_seen_at,
               MAX_BY(account_id, CASE WHEN account_id IS NOT NULL THEN event_time END) AS account_id,
               MAX_BY(purchase_probability, ${predictedAt}) AS purchase_probability,
               ${countIf("event_type = 'purchase'")} AS purchases
        FROM counted WHERE ${IS_SESSION_EVENT} GROUP BY ${keyList} visitor_site, user_id, visitor
      )
      SELECT * FROM visitors WHERE ${conditions.join(" AND ")}
      ${scope.sorted("purchase_probability DESC NULLS LAST", "user_id", "visitor_site")}`;
  },
};
