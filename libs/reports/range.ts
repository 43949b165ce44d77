import { parseDuration } from "../events/duration.ts";
import { readTime } from "../events/time-options.ts";
import { DAY_MS, offsetsOf, zoneNamed } from "../events/time.ts";

/** `[fromMs, toMs)`. A missing end is open. */
export interface Range {
  fromMs?: number;
  toMs?: number;
}

const DAYS_BACK = new Map([
  ["today", 0],
  ["yesterday", 1],
]);
const MAX_BACK_MS = 100 * 365 * DAY_MS;
/** BigQuery has no later time. */
const LAST_MS = Date.UTC(10_000, 0) - 1;

/** A date, a time or a word, which means the same instant at either end of a range. */
export function readRangeEnd(option: string, text: string | undefined, timezone: string, nowMs: number) {
  if (text === undefined) return undefined;
  if (text === "now") return nowMs;
  const zone = zoneNamed(timezone);
  const backMs = parseDuration(text);
  const isDuration = backMs > 0 && backMs <= MAX_BACK_MS;
  // Whole days are those of the calendar, and today is one of them.
  const days = isDuration && /^\d+d$/.test(text) ? backMs / DAY_MS - 1 : DAYS_BACK.get(text);
  if (days !== undefined) {
    const today = Math.floor((nowMs + offsetsOf(timezone)(nowMs)) / DAY_MS);
    return zone((today - days) * DAY_MS);
  }
  if (isDuration) return nowMs - backMs;
  const timeMs = readTime(option, text, zone, ", or today, yesterday, now, 7d or 24h");
  return timeMs && Math.min(timeMs, LAST_MS);
}

export function widened({ fromMs, toMs }: Range, beforeMs: number, afterMs = 0): Range {
  return {
    fromMs: fromMs === undefined ? undefined : fromMs - beforeMs,
    toMs: toMs === undefined ? undefined : toMs + afterMs,
  };
}
