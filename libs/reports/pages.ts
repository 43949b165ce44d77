import { HITS } from "./digests.ts";
import { FILTERS } from "./filters.ts";
import type { Report } from "./report.ts";

export const pages: Report = {
  about: "The most viewed pages, overall or in each group.",
  columns: ["page", "pageviews", "visitors"],
  filters: FILTERS,

  sql(scope) {
    const { keyList } = scope;
    const order = "pageviews DESC, page";
    const views = `(${scope.countedEvents("visitor, event_type, page", HITS)}) WHERE event_type = 'pageview'`;
    const sizes = `(SELECT ${keyList} page, COUNT(*) AS pageviews FROM ${views} GROUP BY ${keyList} page)`;
    const byPage = scope.grouping("page");
    // Visitors cost ten times as much to count as pageviews, so they are counted only for the pages that are listed.
    return `
      WITH totals AS (
        SELECT ${byPage.list} COUNT(*) AS pageviews, COUNT(DISTINCT visitor) AS visitors
        FROM ${views} AND ${scope.isAmong("page", scope.top(sizes, order))} ${byPage.groupBy}
      )
      ${scope.top("totals", order)}`;
  },
};
