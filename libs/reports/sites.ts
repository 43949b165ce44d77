import { ARRIVALS, COUNTED_LINKS } from "./digests.ts";
import type { Report } from "./report.ts";
import { refusePeriod } from "./ungrouped.ts";

export const sites: Report = {
  about: "The sites that have data, and from when to when.",
  columns: ["site", "first_event_at", "last_event_at"],
  dimensions: [],

  sql(scope) {
    refusePeriod(scope, "sites");
    // A site may have counted links and no events.
    return `
      SELECT site, MIN(first_at) AS first_event_at, MAX(last_at) AS last_event_at
      FROM (
        SELECT site, event_time AS first_at, last_at FROM ${scope.rolled(ARRIVALS)} WHERE NOT is_bot
        UNION ALL
        SELECT site, window_start, window_start FROM ${scope.rolled(COUNTED_LINKS)}
      )
      GROUP BY site ${scope.sorted("site")}`;
  },
};
