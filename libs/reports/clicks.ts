import { UsageError } from "../errors/errors.ts";
import { allTransitions, TRANSITION_FILTERS } from "./all-transitions.ts";
import { FILTERS } from "./filters.ts";
import type { Report } from "./report.ts";
import type { Scope } from "./scope.ts";
import { clause, ratio } from "./sql.ts";

const dimensions = ["site", "stream", "kind"] as const;
const ORDER = "clicks DESC, page";

/** Named queries that end in `totals`: the clicks that reached each page. */
function totals(scope: Scope, condition: string): string {
  const { keyList } = scope;
  return `
    ${allTransitions(scope)},
    totals AS (
      SELECT ${keyList} page, SUM(clicks) AS clicks
      FROM (
        SELECT ${scope.keysFrom("window_start")} curr AS page, clicks
        FROM all_transitions WHERE ${scope.filter("window_start")} AND ${condition}
      )
      GROUP BY ${keyList} page
    )`;
}

export const clicks: Report = {
  about: "The pages that the most clicks led to.",
  columns: ["page", "clicks"],
  dimensions,
  filters: TRANSITION_FILTERS,
  sql: (scope) => `WITH ${totals(scope, "TRUE")} ${scope.top("totals", ORDER)}`,
};

export const next: Report = {
  about: "Where the visitors of a page go next.",
  columns: ["page", "clicks", "share"],
  dimensions,
  filters: FILTERS,

  sql(scope) {
    const { page } = scope.request.filters;
    if (page === undefined)
      throw new UsageError("page is missing: name the page that visitors leave, such as /cart.");
    // A reload leads nowhere.
    const isOnward = `prev = ${scope.parameter("page", page)} AND curr != prev`;
    const all = `SUM(clicks) OVER (${clause("PARTITION BY", scope.keys)})`;
    return `
      WITH ${totals(scope, isOnward)},
      shares AS (SELECT *, ${ratio("clicks", all)} AS share FROM totals)
      ${scope.top("shares", ORDER)}`;
  },
};
