import type { Event } from "../events/event.ts";
import type { Cell, StepLayout } from "./open-window.ts";

/** Undefined for an event that says nothing about any search. The order is a stored format. */
export function searchCellsOf(event: Event) {
  const { type, productIds } = event;
  const isSearch = type === "search";
  // With no id, a search has no clicks, but is one all the same.
  const searchId = event.searchId ?? (isSearch ? `${event.userId ?? ""}/${event.id}` : undefined);
  if (searchId === undefined || (!isSearch && event.productId === undefined)) return undefined;
  return [
    event.site,
    searchId,
    type,
    isSearch ? null : (event.productId ?? null),
    // One text takes less room than an event for each.
    isSearch && productIds?.length ? JSON.stringify(productIds) : null,
    event.rank ?? null,
    isSearch ? (event.results ?? (productIds?.length === 0 ? 0 : null)) : null,
    event.userId ?? null,
    event.query ?? null,
    event.pageType ?? null,
    event.country ?? null,
    event.version ?? null,
  ] as const satisfies Cell[];
}

export type SearchCells = NonNullable<ReturnType<typeof searchCellsOf>>;

/** User, query, page type, country and version. */
export type Details = (string | null)[];

function stepOf(timeMs: number, cells: SearchCells) {
  const details: Details = [cells[7], cells[8], cells[9], cells[10], cells[11]];
  return {
    timeMs,
    site: cells[0],
    searchId: cells[1],
    type: cells[2],
    productId: cells[3],
    productIdsJson: cells[4],
    rank: cells[5],
    results: cells[6],
    details,
  };
}

/** What the join needs to know of an event. */
export type SearchStep = ReturnType<typeof stepOf>;

export const SEARCH_STEPS: StepLayout<SearchCells, SearchStep> = { kind: "search-window", cells: 12, stepOf };

/** No event has this id. Its searches are counted in their window, and make no rows. */
export const NAMELESS_SEARCH = "";

export function namelessSearchCells(site: string): SearchCells {
  return [site, NAMELESS_SEARCH, "search", null, null, null, null, null, null, null, null, null];
}

export function withoutUser(cells: SearchCells): SearchCells {
  return cells.with(7, null) as unknown as SearchCells;
}
