import { DAY_MS } from "../events/time.ts";
import type { Changes, Entries } from "./changes.ts";
import { windowStartOf } from "./clock.ts";
import { fingerprint } from "./fingerprint.ts";
import type { Repeats } from "./repeats.ts";
import { SavedSearches } from "./saved-searches.ts";
import type { SearchStep } from "./search-step.ts";
import { begin, continues, extend, type Search } from "./search.ts";

/** For one partition. Anyone can send clicks whose search never comes, and writing those early loses nothing. */
export const MAX_STRAY_PRODUCTS = 50_000;
/** For this long, a search that is sent again after it became final makes no second `searches` row. */
const SEARCH_ID_MEMORY_MS = 2 * DAY_MS;

/** Ids hold no control characters, so the parts cannot run into each other. */
export function searchKeyOf({ site, searchId }: Search | SearchStep): string {
  return `${site}\0${searchId}`;
}

/** The searches that are not final, built from events before the horizon. */
export class OpenSearches {
  /** In order of the window of their last event, so that finding the final ones looks at few others. */
  readonly #open = new Map<string, Search>();
  readonly #strays = new Set<Search>();
  /** Undefined where there are no checkpoints. */
  readonly #saved: SavedSearches | undefined;
  readonly #windowMs: number;
  readonly #repeats: Repeats;
  readonly #emit: (search: Search) => void;
  #strayProducts = 0;
  #latestMs = 0;

  constructor(
    windowMs: number,
    saved: Entries | undefined,
    repeats: Repeats,
    emit: (search: Search) => void,
  ) {
    this.#windowMs = windowMs;
    this.#repeats = repeats;
    this.#emit = emit;
    if (!saved) return;
    this.#saved = new SavedSearches();
    for (const search of this.#saved.restore(saved).sort((a, b) => a.lastMs - b.lastMs)) {
      this.#open.set(searchKeyOf(search), search);
      this.#countIfStray(search);
    }
  }

  /** Steps must come in time order. Gives the search that this one joined. */
  add(step: SearchStep, gapMs: number): Search {
    // Only between two times, because the time is what tells the rows of two parts of a search apart.
    if (step.timeMs > this.#latestMs && this.#strayProducts > MAX_STRAY_PRODUCTS) this.#shedStrays();
    this.#latestMs = step.timeMs;

    const search = this.#searchOf(step, gapMs);
    this.#uncountIfStray(search);
    if (step.type === "search" && search.searchedAtMs === null && !this.#wasSearched(step)) {
      search.searchedAtMs = step.timeMs;
    }
    extend(search, step, this.#saved?.changing(search));
    this.#countIfStray(search);
    return search;
  }

  close(horizonMs: number, gapMs: number): void {
    for (const search of this.#open.values()) {
      if (windowStartOf(search.lastMs, this.#windowMs) + gapMs >= horizonMs) return;
      if (search.lastMs + gapMs < horizonMs) this.#finish(search);
    }
  }

  all(): Iterable<Search> {
    return this.#open.values();
  }

  /** The others make no rows. Those that stay are saved anew, so `isKept` may change their details. */
  keepOnly(isKept: (search: Search) => boolean): void {
    for (const search of this.#open.values()) {
      if (isKept(search)) this.#saved?.saveAnew(search);
      else this.#remove(search);
    }
  }

  save(changes: Changes): void {
    this.#saved?.save(changes);
  }

  #searchOf(step: SearchStep, gapMs: number): Search {
    const key = searchKeyOf(step);
    let search = this.#open.get(key);
    if (!search || !continues(search, step, gapMs)) {
      if (search) this.#finish(search);
      search = begin(step);
    } else if (search.lastMs >= windowStartOf(step.timeMs, this.#windowMs)) return search;
    this.#open.delete(key);
    this.#open.set(key, search);
    return search;
  }

  /** No event has an empty site and no reject a second part, so this is never taken for either. */
  #wasSearched({ site, searchId, timeMs }: SearchStep): boolean {
    return this.#repeats.isRepeat(fingerprint("", site, searchId), timeMs, SEARCH_ID_MEMORY_MS);
  }

  /** Finishes the idler half. Equal times go together, so a restored engine picks the same. */
  #shedStrays(): void {
    let untilMs = 0;
    for (const stray of [...this.#strays].sort((a, b) => a.lastMs - b.lastMs)) {
      if (this.#strayProducts > MAX_STRAY_PRODUCTS / 2) untilMs = stray.lastMs;
      if (stray.lastMs > untilMs) return;
      this.#finish(stray);
    }
  }

  #finish(search: Search): void {
    this.#remove(search);
    this.#emit(search);
  }

  #remove(search: Search): void {
    this.#open.delete(searchKeyOf(search));
    this.#uncountIfStray(search);
    this.#saved?.remove(search);
  }

  #countIfStray(search: Search): void {
    if (search.searchedAtMs !== null) return;
    this.#strays.add(search);
    this.#strayProducts += search.products.size;
  }

  #uncountIfStray(search: Search): void {
    if (search.searchedAtMs === null && this.#strays.delete(search))
      this.#strayProducts -= search.products.size;
  }
}
