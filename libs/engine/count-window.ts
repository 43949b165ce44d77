import { isSessionType } from "../events/event.ts";
import { fingerprint, fromHex, toHex } from "./fingerprint.ts";
import type { OpenSessions } from "./open-sessions.ts";
import type { OpenWindow } from "./open-window.ts";
import { PageCounts } from "./page-counts.ts";
import { continues, extend, type Session } from "./session.ts";
import { Sketch } from "./sketch.ts";
import type { Cells, Step } from "./step.ts";
import { addTo, type Tally } from "./tally.ts";

/** Adds a closed window's events to their sessions, and gives a tally for each site. */
export function countWindow(
  startMs: number,
  window: OpenWindow<Cells, Step>,
  sessions: OpenSessions,
  gapMs: number,
): Tally[] {
  const counters = new Map<string, SiteCounter>();
  window.forEachInTimeOrder((step) => {
    let counter = counters.get(step.site);
    if (!counter) counters.set(step.site, (counter = new SiteCounter(sessions, gapMs)));
    counter.count(step);
  });
  sessions.endWindow();
  return Array.from(counters, ([site, counter]) => counter.toTally(site, startMs));
}

class SiteCounter {
  readonly #sessions: OpenSessions;
  readonly #gapMs: number;
  /** Each visitor's latest session, which is nearly always the next step's too. */
  readonly #visitors = new Map<string, Session>();
  /** The marks of those whose steps were erased. */
  readonly #erased = new Set<string>();
  readonly #pages = new PageCounts();
  readonly #types = new Map<string, number>();
  #zeroResults = 0;

  constructor(sessions: OpenSessions, gapMs: number) {
    this.#sessions = sessions;
    this.#gapMs = gapMs;
  }

  count(step: Step): void {
    const { event_type: type, user_id: userId, page } = step;
    addTo(this.#types, type, 1);
    if (type === "search" && step.results === 0) this.#zeroResults++;
    if (!isSessionType(type)) return;
    if (userId === null) return this.#countNameless(step);

    let session = this.#visitors.get(userId);
    if (session?.client_session_id !== step.client_session_id || !continues(session, step, this.#gapMs)) {
      this.#visitors.set(userId, (session = this.#sessions.sessionOf(step, userId, this.#gapMs)));
    }
    if (type === "pageview" && page !== null) this.#countView(page, session.exit_page);
    extend(session, step);
  }

  toTally(site: string, startMs: number): Tally {
    const sketch = new Sketch();
    for (const userId of this.#visitors.keys()) {
      const visitor = fingerprint(site, userId);
      sketch.add(visitor);
      // One who was erased and came back within the window is still one.
      if (this.#erased.size > 0) this.#erased.delete(toHex(visitor));
    }
    for (const mark of this.#erased) sketch.add(fromHex(mark));
    return {
      site,
      startMs,
      visitors: this.#visitors.size + this.#erased.size,
      sketch: sketch.toBytes().toString("base64"),
      types: [...this.#types],
      zeroResults: this.#zeroResults,
      ...this.#pages.toTally(),
    };
  }

  /** As `namelessCells` lays it out. */
  #countNameless({ client_session_id: mark, page, referrer: leftPage }: Step): void {
    if (mark !== null) this.#erased.add(mark);
    if (page !== null) this.#countView(page, leftPage);
  }

  #countView(page: string, leftPage: string | null): void {
    const pages = this.#pages;
    const place = pages.addViews(page, 1);
    if (leftPage !== null) pages.addClicks(pages.addViews(leftPage, 0), place, 1);
  }
}
