import { checkFormatVersion } from "../errors/format-version.ts";
import { isSearchType, type Event, type Reject } from "../events/event.ts";
import { DAY_MS } from "../events/time.ts";
import type { Models } from "../model/models.ts";
import type { Row, RowSink } from "../tables/tables.ts";
import { fromJsonBytes, toJsonBytes, type Changes, type Entries } from "./changes.ts";
import { horizonOf, windowStartOf, type Tick } from "./clock.ts";
import { countWindow } from "./count-window.ts";
import { eraseSessions } from "./erase-sessions.ts";
import { Erased, type Erasure } from "./erasure.ts";
import { toEventRow } from "./event-row.ts";
import { fingerprint } from "./fingerprint.ts";
import { OpenSessions } from "./open-sessions.ts";
import { OpenVisits } from "./open-visits.ts";
import { OpenWindows } from "./open-windows.ts";
import { Repeats } from "./repeats.ts";
import { SearchJoin } from "./search-join.ts";
import { finalBefore, type Session } from "./session.ts";
import { cellsOf, STEPS, type Cells, type Step } from "./step.ts";
import type { Tally } from "./tally.ts";

const STATE_VERSION = 2;
/** From the first erasure on: a release that knows no nameless steps would leave them out of its counts. */
const ERASED_STATE_VERSION = 3;
const CLOCK_KEY = "clock";
const END_OF_TIME_MS = Number.MAX_SAFE_INTEGER;
const PURCHASE_REPEAT_MS = 7 * DAY_MS;

export interface Rules {
  stream: string;
  windowMs: number;
  /** These two hold until the first tick, which brings its own. */
  latenessMs: number;
  gapMs: number;
  /** Without them, predictions come from the starting weights. */
  models?: Models;
  /** Ids that start with this never repeat, and so are not remembered: a dump has tens of millions. */
  uniqueIdPrefix?: string;
  /** Sees the row of each event as it is accepted. */
  recent?: { add(row: Row<"events">): void; erase(erased: Erased): void };
}

/** Input that arrived together. */
export interface Batch {
  /** The stream's clock on arrival. It ages repeats, and moves no horizon. */
  clockMs: number;
  events: readonly Event[];
  rejects: readonly Reject[];
}

/** What it made beside rows. Those of the window tables come from the tallies, through `seal`. */
export interface Output {
  tallies: Tally[];
  late: number;
  repeats: number;
  /** One for each row of `rejects`. */
  reasons: string[];
}

interface SavedClock extends Tick {
  version: number;
  horizonMs: number;
  /** The sessions that ended before it are final, also if the gap has grown since. Not in version 1. */
  finalBeforeMs?: number;
}

/** The rules of time for one partition of one stream. The same input gives the same rows, however it is cut. */
export class Engine {
  readonly visits: OpenVisits;
  readonly #rules: Rules;
  readonly #rows: RowSink;
  readonly #repeats: Repeats;
  readonly #windows: OpenWindows<Cells, Step>;
  readonly #searches: SearchJoin;
  readonly #sessions: OpenSessions;
  #clock: SavedClock;
  #output = noOutput();

  /** `saved` is every change taken so far, applied in order. Leave it out where none will be taken. */
  constructor(rules: Rules, rows: RowSink, saved?: Entries) {
    const { latenessMs, gapMs } = rules;
    const clock = saved?.get(CLOCK_KEY);
    this.#clock = clock
      ? (fromJsonBytes(clock) as SavedClock)
      : { version: STATE_VERSION, clockMs: 0, horizonMs: 0, latenessMs, gapMs };
    checkFormatVersion("The saved state", this.#clock.version, ERASED_STATE_VERSION);
    this.#clock.version = Math.max(this.#clock.version, STATE_VERSION);
    this.#rules = rules;
    this.#rows = rows;
    this.#repeats = new Repeats(saved);
    this.#repeats.expireBefore(this.#clock.horizonMs);
    this.#windows = new OpenWindows(STEPS, saved);
    this.#searches = new SearchJoin(rules, saved, this.#repeats, rows);
    this.#sessions = new OpenSessions(
      rules,
      { saved, finalBeforeMs: this.#clock.finalBeforeMs ?? 0 },
      (session) => this.#emitSession(session),
    );
    this.visits = new OpenVisits(rules.models, saved);
  }

  /** As of the last tick. */
  get clock(): Readonly<SavedClock> {
    return this.#clock;
  }

  get horizonMs(): number {
    return this.#clock.horizonMs;
  }

  push({ clockMs, events, rejects }: Batch): void {
    for (const event of events) this.#accept(event, clockMs);
    for (const reject of rejects) this.#reject(reject, clockMs);
  }

  /** For a stream whose clock is the latest event time read. */
  pushInEventTime(events: readonly Event[]): void {
    for (const event of events) {
      const { clockMs, latenessMs, gapMs } = this.#clock;
      if (event.timeMs > clockMs && event.type !== "transition") {
        this.tick({ clockMs: event.timeMs, latenessMs, gapMs });
      }
      this.#accept(event, this.#clock.clockMs);
    }
  }

  tick(tick: Tick): void {
    const { clockMs, latenessMs, gapMs } = tick;
    const { version, horizonMs: beforeMs, finalBeforeMs } = this.#clock;
    const horizonMs = Math.max(beforeMs, horizonOf(tick, this.#rules.windowMs));
    this.#clock = { version, clockMs, horizonMs, latenessMs, gapMs, finalBeforeMs };
    if (horizonMs === beforeMs) return;
    const foundNothing = this.#searches.close(horizonMs, gapMs);
    for (const [startMs, window] of this.#windows.close(horizonMs)) {
      for (const tally of countWindow(startMs, window, this.#sessions, gapMs)) {
        tally.zeroResults += foundNothing.get(startMs)?.get(tally.site) ?? 0;
        this.#output.tallies.push(tally);
      }
    }
    this.#clock.finalBeforeMs = Math.max(finalBeforeMs ?? 0, finalBefore(horizonMs, gapMs));
    this.#sessions.close(this.#clock.finalBeforeMs);
    this.#rules.models?.endUpdate?.();
    this.visits.expireBefore(horizonMs);
    // The horizon trails the clock, which leaves room for a batch that was stamped just before this tick.
    this.#repeats.expireBefore(horizonMs);
  }

  /**
   * Forgets these visitors and accounts, but for what the open windows count and the fingerprints that drop repeats.
   * The next changes replace all of the open windows, sessions, visits and searches.
   */
  erase(erasure: Erasure): void {
    const erased = new Erased(erasure);
    this.#clock.version = ERASED_STATE_VERSION;
    this.visits.erase(erased, eraseSessions(erased, this.#windows, this.#sessions, this.#clock.gapMs));
    this.#searches.erase(erased);
    this.#rules.recent?.erase(erased);
  }

  /** Makes everything final. */
  finish(): void {
    this.tick({ ...this.#clock, clockMs: END_OF_TIME_MS });
  }

  takeOutput(): Output {
    const output = this.#output;
    this.#output = noOutput();
    return output;
  }

  /** Must be stored in one step with the output taken so far. */
  takeChanges(): Changes {
    const changes: Changes = new Map([[CLOCK_KEY, toJsonBytes(this.#clock)]]);
    this.#repeats.save(changes);
    this.#windows.save(changes);
    this.#sessions.save(changes);
    this.#searches.save(changes);
    this.visits.save(changes);
    return changes;
  }

  #accept(event: Event, clockMs: number): void {
    const { stream, windowMs } = this.#rules;
    const { site, type } = event;
    const spanMs = type === "purchase" ? Math.max(PURCHASE_REPEAT_MS, this.#repeatMs) : this.#repeatMs;
    if (
      this.#mayRepeat(event.id) &&
      this.#repeats.isRepeat(fingerprint(site, event.userId, event.id), clockMs, spanMs)
    ) {
      this.#output.repeats++;
      return;
    }
    const window_start = windowStartOf(event.timeMs, windowMs);
    if (type === "transition") {
      const { prev = null, curr = "", kind = "link", clicks = 1 } = event;
      this.#rows.add("transitions", { site, stream, window_start, prev, curr, kind, clicks });
      return;
    }
    const row = toEventRow(event, stream, window_start, event.timeMs < this.#clock.horizonMs);
    if (row.is_late) this.#output.late++;
    else if (!row.is_bot) this.#count(event, row);
    this.#rows.add("events", row);
    this.#rules.recent?.add(row);
  }

  #count(event: Event, row: Row<"events">): void {
    this.#windows.add(row.window_start, row.event_time, cellsOf(row));
    if (isSearchType(row.event_type)) this.#searches.add(event, row.window_start);
    else if (row.user_id !== null)
      row.purchase_probability = this.visits.predict(row, row.user_id, this.#clock.gapMs);
  }

  #emitSession(session: Session): void {
    const { windowMs, models } = this.#rules;
    const { clockMs, gapMs, latenessMs } = this.#clock;
    const finalAtMs = windowStartOf(session.ended_at + gapMs, windowMs) + windowMs + latenessMs;
    const examples = this.visits.close(session, finalAtMs);
    this.#rows.add("sessions", session);
    for (const example of examples) this.#rows.add("model_examples", example);
    models?.learn?.(examples, clockMs === END_OF_TIME_MS);
  }

  #reject({ id, site, receivedAtMs, reason, payload }: Reject, clockMs: number): void {
    // No event has an empty site, so this is never taken for one.
    if (this.#mayRepeat(id) && this.#repeats.isRepeat(fingerprint("", "", id), clockMs, this.#repeatMs))
      return;
    this.#output.reasons.push(reason);
    this.#rows.add("rejects", {
      site,
      stream: this.#rules.stream,
      received_at: receivedAtMs,
      reason,
      payload,
    });
  }

  #mayRepeat(id: string): boolean {
    const { uniqueIdPrefix } = this.#rules;
    return uniqueIdPrefix === undefined || !id.startsWith(uniqueIdPrefix);
  }

  get #repeatMs(): number {
    return this.#rules.windowMs + this.#clock.latenessMs + this.#clock.gapMs;
  }
}

function noOutput(): Output {
  return { tallies: [], late: 0, repeats: 0, reasons: [] };
}
