import { searchRange } from "./all-searches.ts";
import { FILTERS } from "./filters.ts";
import type { Report } from "./report.ts";
import { SEARCH_DIMENSIONS } from "./request.ts";
import { countIf, IS_SESSION_EVENT } from "./sql.ts";

export const events: Report = {
  about: "Events of each type, and the searches among them that found nothing.",
  columns: ["event_type", "events", "zero_results"],
  dimensions: SEARCH_DIMENSIONS,
  filters: FILTERS,

  sql(scope) {
    const { keyList } = scope;
    const foundNothing =
      "event_type = 'search' AND (results = 0 OR (results IS NULL AND answered_id IS NULL))";
    return `
      WITH counted AS (${scope.countedEvents("event_type, search_id, results")}),
      answered AS (
        SELECT DISTINCT site AS answered_site, search_id AS answered_id
        FROM ${scope.table("events", searchRange(scope))}
        WHERE NOT is_bot AND NOT ${IS_SESSION_EVENT} AND ${scope.filter("event_time", searchRange(scope))}
          AND CASE WHEN event_type = 'search' THEN results > 0 ELSE product_id IS NOT NULL END
      )
      SELECT ${keyList} event_type, COUNT(*) AS events, ${countIf(foundNothing)} AS zero_results
      FROM counted LEFT JOIN answered ON answered_site = visitor_site AND answered_id = search_id
      GROUP BY ${keyList} event_type
      ${scope.sorted("COUNT(*) DESC", "event_type")}`;
  },
};
