import type { Erased } from "./erasure.ts";
import { searchKeyOf, type OpenSearches } from "./open-searches.ts";
import type { OpenWindows } from "./open-windows.ts";
import { namelessSearchCells, withoutUser, type SearchCells, type SearchStep } from "./search-step.ts";
import { begin, extend, resultsOf, type Search } from "./search.ts";

/**
 * Removes the searches whose rows would be an erased visitor's, with their waiting events, and takes the visitor's
 * name off those of others. One that has found nothing leaves a nameless step, for its window's `zero_results`.
 */
export function eraseSearches(
  erased: Erased,
  windows: OpenWindows<SearchCells, SearchStep>,
  searches: OpenSearches,
): void {
  const named = new Set<string>();
  windows.forEachStep(
    (step) => erased.hasVisitor(step.site, step.details[0]) && named.add(searchKeyOf(step)),
  );
  for (const search of searches.all()) {
    if ([search.ownDetails, search.otherDetails].some(([user]) => erased.hasVisitor(search.site, user)))
      named.add(searchKeyOf(search));
  }

  const joined = new Map<string, Search>();
  for (const search of searches.all()) {
    if (named.has(searchKeyOf(search)))
      joined.set(searchKeyOf(search), { ...search, products: new Map(search.products) });
  }
  const steps = windows
    .take((step) => named.has(searchKeyOf(step)))
    .map((taken) => {
      const search = joined.get(searchKeyOf(taken.step)) ?? begin(taken.step);
      joined.set(searchKeyOf(search), search);
      extend(search, taken.step, undefined);
      return { ...taken, search };
    });
  const isGone = (search: Search) =>
    erased.hasVisitor(search.site, search.ownDetails[0] ?? search.otherDetails[0]);

  for (const { startMs, step, cells, search } of steps) {
    const { site, timeMs, type, results, details } = step;
    if (!isGone(search))
      windows.add(startMs, timeMs, erased.hasVisitor(site, details[0]) ? withoutUser(cells) : cells);
    else if (type === "search" && results === null && search.products.size + resultsOf(search) === 0)
      windows.add(startMs, timeMs, namelessSearchCells(site));
  }
  searches.keepOnly((search) => {
    if (isGone(joined.get(searchKeyOf(search)) ?? search)) return false;
    for (const details of [search.ownDetails, search.otherDetails])
      if (erased.hasVisitor(search.site, details[0])) details[0] = null;
    return true;
  });
}
