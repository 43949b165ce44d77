import type { Event } from "../events/event.ts";
import type { RowSink } from "../tables/tables.ts";
import type { Changes, Entries } from "./changes.ts";
import { windowStartOf } from "./clock.ts";
import { eraseSearches } from "./erase-searches.ts";
import type { Erased } from "./erasure.ts";
import type { OpenWindow } from "./open-window.ts";
import { OpenWindows } from "./open-windows.ts";
import type { Repeats } from "./repeats.ts";
import { addTo } from "./tally.ts";
import { OpenSearches } from "./open-searches.ts";
import { addSearchRows } from "./search-rows.ts";
import {
  NAMELESS_SEARCH,
  SEARCH_STEPS,
  searchCellsOf,
  type SearchCells,
  type SearchStep,
} from "./search-step.ts";
import type { Search } from "./search.ts";

type CountsBySite = Map<string, number>;

/** Joins the search types. As with sessions, events wait for the horizon, so their order of arrival does not matter. */
export class SearchJoin {
  readonly #windows: OpenWindows<SearchCells, SearchStep>;
  readonly #searches: OpenSearches;
  readonly #windowMs: number;
  /** By window and site, the searches that have a product among the waiting events. */
  readonly #answered = new Map<number, Map<string, Set<string>>>();

  constructor(
    { stream, windowMs }: { stream: string; windowMs: number },
    saved: Entries | undefined,
    repeats: Repeats,
    rows: RowSink,
  ) {
    this.#searches = new OpenSearches(windowMs, saved, repeats, (search) => {
      if (search.searchId !== NAMELESS_SEARCH) addSearchRows(rows, search, stream);
    });
    this.#windows = new OpenWindows(SEARCH_STEPS, saved);
    this.#windowMs = windowMs;
    this.#noteAnswers();
  }

  /** Takes an event of a search type that is neither late nor a bot's. */
  add(event: Event, startMs: number): void {
    const cells = searchCellsOf(event);
    if (!cells) return;
    this.#windows.add(startMs, event.timeMs, cells);
    this.#noteAnswer(startMs, SEARCH_STEPS.stepOf(event.timeMs, cells));
  }

  /** Gives, for each window that closes, the searches that gave no number of results and have no product so far. */
  close(horizonMs: number, gapMs: number): Map<number, CountsBySite> {
    const foundNothing = new Map<number, CountsBySite>();
    for (const [startMs, window] of this.#windows.close(horizonMs)) {
      this.#answered.delete(startMs);
      foundNothing.set(startMs, this.#join(window, gapMs));
    }
    this.#searches.close(horizonMs, gapMs);
    return foundNothing;
  }

  erase(erased: Erased): void {
    eraseSearches(erased, this.#windows, this.#searches);
    this.#noteAnswers();
  }

  save(changes: Changes): void {
    this.#windows.save(changes);
    this.#searches.save(changes);
  }

  #join(window: OpenWindow<SearchCells, SearchStep>, gapMs: number): CountsBySite {
    const unnumbered: Search[] = [];
    window.forEachInTimeOrder((step) => {
      const search = this.#searches.add(step, gapMs);
      if (step.type === "search" && step.results === null) unnumbered.push(search);
    });
    // The results of a search in a window's last moment fall into the next.
    const later = [...this.#answered.values()];
    const counts: CountsBySite = new Map();
    for (const { site, searchId, products, results } of unnumbered) {
      const hasResults = products.size > 0 || (results ?? 0) > 0;
      if (!hasResults && !later.some((sites) => sites.get(site)?.has(searchId))) addTo(counts, site, 1);
    }
    return counts;
  }

  #noteAnswers(): void {
    this.#answered.clear();
    this.#windows.forEachStep((step) => this.#noteAnswer(windowStartOf(step.timeMs, this.#windowMs), step));
  }

  #noteAnswer(startMs: number, { site, searchId, productId, productIdsJson }: SearchStep): void {
    if (productId === null && productIdsJson === null) return;
    let sites = this.#answered.get(startMs);
    if (!sites) this.#answered.set(startMs, (sites = new Map<string, Set<string>>()));
    if (!sites.get(site)?.add(searchId)) sites.set(site, new Set([searchId]));
  }
}
