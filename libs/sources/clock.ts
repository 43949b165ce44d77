import { MINUTE_MS } from "../events/time.ts";
import { AT_ONCE, type Item } from "./intake.ts";

/** When only events from the future come for this long, it is the sender of them all whose clock is wrong. */
const MAX_ONLY_AHEAD_MS = MINUTE_MS;

export interface SavedClock {
  /** The latest event time read, or 0 before the first. */
  latestMs: number;
  /** How long the source has been caught up and silent since. */
  silentMs: number;
}

/** The latest event time read, never past the wall clock. It runs on while the source is caught up and silent. */
export class SourceClock {
  #latestMs: number;
  #silentMs: number;
  #believedAtMs: number;
  #caughtUpAtMs: number | undefined;
  #hasRead = false;

  constructor({ latestMs, silentMs }: SavedClock, wallMs: number) {
    this.#latestMs = latestMs;
    this.#silentMs = silentMs;
    this.#believedAtMs = wallMs;
  }

  get saved(): SavedClock {
    return { latestMs: this.#latestMs, silentMs: this.#silentMs };
  }

  at(wallMs: number): number {
    return Math.min(wallMs, this.#latestMs + this.#silentMs);
  }

  /** One event from the future, timed at its arrival, must not make the rest of a backlog late. */
  read({ orderMs, wasAhead, value }: Item, wallMs: number): void {
    if (orderMs !== AT_ONCE) {
      this.#believedAtMs = wallMs;
      this.#reach(Math.min(orderMs, wallMs));
    } else if (wasAhead && value && "timeMs" in value && wallMs - this.#believedAtMs > MAX_ONLY_AHEAD_MS) {
      this.#reach(Math.min(value.timeMs, wallMs));
    }
  }

  /** Only time between two polls that both found the source caught up counts, so downtime never does. */
  polled(startedAtMs: number, isCaughtUp: boolean): void {
    const isSilent = isCaughtUp && !this.#hasRead && this.#latestMs > 0;
    if (isSilent) this.#silentMs += Math.max(0, startedAtMs - (this.#caughtUpAtMs ?? startedAtMs));
    this.#caughtUpAtMs = isCaughtUp ? startedAtMs : undefined;
    this.#hasRead = false;
  }

  #reach(timeMs: number): void {
    this.#hasRead = true;
    if (timeMs <= this.#latestMs) return;
    this.#latestMs = timeMs;
    this.#silentMs = 0;
  }
}
