import { DAY_MS } from "../events/time.ts";
import { numberedEntries, type Changes, type Entries } from "./changes.ts";
import { FingerprintTable } from "./fingerprint-table.ts";
import { fingerprint, toHex, type Fingerprint } from "./fingerprint.ts";

const KIND = "visitors";
const FORGOTTEN_AFTER_MS = 30 * DAY_MS;
/** In one partition. A visitor who has none among the latest is forgotten. */
export const MAX_DEEDS = 200_000;
/** A page is one entry of the state, so the last is written again and again. */
const PAGE_DEEDS = 64;
/** Little-endian: the visitor's fingerprint and three counts as 32-bit words, and the time as a double. */
const DEED_BYTES = 32;
const [COUNTS_AT, TIME_AT] = [12, 24];
const DEEDS = ["sessions", "carts", "purchases"] as const;

export type VisitorHistory = Record<(typeof DEEDS)[number], number>;

/**
 * What each visitor has done so far, by a hash of site and user. It is a log with the new totals after each deed,
 * so that a checkpoint only appends, and the oldest go first.
 */
export class VisitorHistories {
  /** Deeds are numbered from 1, and a visitor's latest number stands in for the expiry. */
  readonly #latest = new FingerprintTable();
  readonly #pages = new Map<number, DataView>();
  /** The saved pages in which deeds were erased since. */
  readonly #erasedIn = new Set<number>();
  #firstPage = 0;
  #count = 0;
  #saved = { firstPage: 0, count: 0 };

  constructor(saved: Entries = new Map()) {
    const pages = numberedEntries(saved, KIND);
    this.#firstPage = pages[0]?.[0] ?? 0;
    for (const [number, bytes] of pages) {
      const page = this.#pageAt(number);
      new Uint8Array(page.buffer).set(bytes);
      this.#count = number * PAGE_DEEDS;
      for (let at = 0; at < bytes.length; at += DEED_BYTES)
        this.#latest.keepUntil(...visitorAt(page, at), ++this.#count);
    }
    this.#saved = { firstPage: this.#firstPage, count: this.#count };
  }

  /** Counts one more deed, and gives the history before it. */
  add(site: string, userId: string, timeMs: number, deed: keyof VisitorHistory): VisitorHistory {
    const [a, b, c] = fingerprint(site, userId);
    const history = { sessions: 0, carts: 0, purchases: 0 };
    const last = this.#latest.expiryOf(a, b, c) - 1;
    const lastPage = this.#pages.get(Math.floor(last / PAGE_DEEDS));
    const lastAt = (last % PAGE_DEEDS) * DEED_BYTES;
    const lastMs = lastPage?.getFloat64(lastAt + TIME_AT, true) ?? 0;
    if (lastPage && lastMs + FORGOTTEN_AFTER_MS >= timeMs)
      DEEDS.forEach((name, n) => (history[name] = lastPage.getUint32(lastAt + COUNTS_AT + 4 * n, true)));

    const page = this.#pageAt(Math.floor(this.#count / PAGE_DEEDS));
    const at = (this.#count % PAGE_DEEDS) * DEED_BYTES;
    const { sessions, carts, purchases } = history;
    const words = [a, b, c, sessions, carts, purchases];
    words[3 + DEEDS.indexOf(deed)] = history[deed] + 1;
    words.forEach((word, n) => page.setUint32(at + 4 * n, word, true));
    page.setFloat64(at + TIME_AT, Math.max(lastMs, timeMs), true);
    this.#latest.keepUntil(a, b, c, ++this.#count);
    return history;
  }

  /** A deed keeps its place and its time, by which its page expires. */
  erase(marks: ReadonlySet<string>): void {
    for (const [number, page] of this.#pages) {
      for (let at = 0; at < page.byteLength; at += DEED_BYTES) {
        const visitor = visitorAt(page, at);
        if (!marks.has(toHex(visitor))) continue;
        this.#latest.forget(...visitor);
        new Uint8Array(page.buffer).fill(0, at, at + TIME_AT);
        this.#erasedIn.add(number);
      }
    }
  }

  expireBefore(horizonMs: number): void {
    for (const [number, page] of this.#pages) {
      const later = this.#count - (number + 1) * PAGE_DEEDS;
      if (later < MAX_DEEDS && latestTimeIn(page) + FORGOTTEN_AFTER_MS >= horizonMs) break;
      this.#pages.delete(number);
      this.#firstPage = number + 1;
    }
    this.#count = Math.max(this.#count, this.#firstPage * PAGE_DEEDS);
    this.#latest.expireBefore(this.#firstPage * PAGE_DEEDS + 1);
  }

  save(changes: Changes): void {
    const { firstPage, count } = this.#saved;
    for (let number = firstPage; number < this.#firstPage && number * PAGE_DEEDS < count; number++)
      changes.set(`${KIND}/${number}`, null);
    const from = Math.max(count, this.#firstPage * PAGE_DEEDS);
    for (
      let number = Math.floor(from / PAGE_DEEDS);
      Math.max(from, number * PAGE_DEEDS) < this.#count;
      number++
    )
      this.#savePage(number, changes);
    for (const number of this.#erasedIn) if (number >= this.#firstPage) this.#savePage(number, changes);
    this.#erasedIn.clear();
    this.#saved = { firstPage: this.#firstPage, count: this.#count };
  }

  #savePage(number: number, changes: Changes): void {
    const deeds = Math.min(PAGE_DEEDS, this.#count - number * PAGE_DEEDS);
    changes.set(`${KIND}/${number}`, new Uint8Array(this.#pageAt(number).buffer, 0, deeds * DEED_BYTES));
  }

  #pageAt(number: number): DataView {
    let page = this.#pages.get(number);
    if (!page) this.#pages.set(number, (page = new DataView(new ArrayBuffer(PAGE_DEEDS * DEED_BYTES))));
    return page;
  }
}

function visitorAt(page: DataView, at: number): Fingerprint {
  return [page.getUint32(at, true), page.getUint32(at + 4, true), page.getUint32(at + 8, true)];
}

function latestTimeIn(page: DataView): number {
  let latestMs = 0;
  for (let at = TIME_AT; at < page.byteLength; at += DEED_BYTES)
    latestMs = Math.max(latestMs, page.getFloat64(at, true));
  return latestMs;
}
