import { MAX_SESSION_MS } from "../engine/session.ts";
import { EVENT_FILTERS, ownFilters } from "./filters.ts";
import type { Range } from "./range.ts";
import type { Scope } from "./scope.ts";
import { mergedProducts, mergedSearches, PRODUCTS, SEARCH, SEARCHES } from "./search-pieces.ts";

/** The events that can belong to a search in the range: a purchase may follow at any time. */
export function searchRange({ request: { fromMs } }: Scope): Range {
  return { fromMs: fromMs && fromMs - MAX_SESSION_MS };
}

/**
 * `searches` has a row for each search in the range, and `products` one for each search and product. There is no limit
 * of time between a search and its results.
 */
export function allSearches(scope: Scope): Record<"searches" | "products", string> {
  const { searches, products } = wholeSearches(scope);
  const isWanted = `searched_at IS NOT NULL AND ${scope.timeFilter("searched_at")} AND ${ownFilters(scope, EVENT_FILTERS)}`;
  return { searches: `(SELECT * FROM ${searches} WHERE ${isWanted})`, products };
}

/** Only the few searches that are in several pieces are worked out again. */
function wholeSearches(scope: Scope): Record<"searches" | "products", string> {
  const searches = scope.rolled(SEARCHES, searchRange(scope));
  const products = scope.rolled(PRODUCTS, searchRange(scope));
  if (!scope.dialect.hasSlices) return { searches, products };

  const split = (pieces: string) =>
    `(SELECT * FROM ${pieces} WHERE ${SEARCH} IN (SELECT ${SEARCH} FROM ${searches} GROUP BY ${SEARCH} HAVING COUNT(*) > 1))`;
  const ofProducts = scope.shared(mergedProducts(split(products)));
  const ofSearches = scope.shared(mergedSearches(split(searches), ofProducts, scope.dialect));
  const whole = (pieces: string, merged: string) =>
    `(SELECT * FROM ${pieces} ANTI JOIN (${ofSearches}) USING (${SEARCH}) UNION ALL ${merged})`;
  return { searches: whole(searches, ofSearches), products: whole(products, ofProducts) };
}
