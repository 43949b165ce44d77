import { DAY_MS, HOUR_MS, LATEST_MS, parseTime } from "../../libs/events/time.ts";
import type { Params } from "./address.ts";
import { grainOf, type Calendar, type Grain } from "./calendar.ts";

export const RANGES = {
  "1h": "Last hour",
  today: "Today",
  yesterday: "Yesterday",
  "7d": "Last 7 days",
  "30d": "Last 30 days",
  "90d": "Last 90 days",
  all: "All time",
  custom: "Custom",
};

type RangeName = keyof typeof RANGES;

export interface Span {
  fromMs: number;
  toMs: number;
}

export interface Range extends Span {
  name: RangeName;
  grain: Grain;
  /** As long as the part of this one that has passed, so that a morning is not set against a whole day. */
  previous?: Span;
}

/** `data` runs from a site's first event to just after its last. */
export function rangeOf(params: Params, calendar: Calendar, data: Span, nowMs: number): Range {
  const day = (days: number) => calendar.startOf("day", nowMs, days);
  const name = nameOf(params.range, data.toMs > day(-6) ? "7d" : "all");
  if (name === "all") return { name, ...data, grain: grainOf(data.toMs - data.fromMs) };
  if (name === "1h") {
    const toMs = calendar.startOf("minute", nowMs, 1);
    const previous = { fromMs: toMs - 2 * HOUR_MS, toMs: toMs - HOUR_MS };
    return { name, fromMs: toMs - HOUR_MS, toMs, grain: "minute", previous };
  }

  let span = { fromMs: day(1 - (parseInt(name) || 1)), toMs: day(1) };
  if (name === "yesterday") span = { fromMs: day(-1), toMs: day(0) };
  if (name === "custom") span = customOf(params, calendar) ?? { fromMs: day(-6), toMs: day(1) };
  const days = Math.round((span.toMs - span.fromMs) / DAY_MS);
  const passedMs = Math.min(span.toMs, calendar.startOf("minute", nowMs, 1));
  const previous = { fromMs: calendar.addDays(span.fromMs, -days), toMs: calendar.addDays(passedMs, -days) };
  const grain = grainOf(span.toMs - span.fromMs);
  return { name, ...span, grain, previous: previous.toMs > previous.fromMs ? previous : undefined };
}

function nameOf(asked: string | undefined, usual: RangeName): RangeName {
  return asked !== undefined && Object.hasOwn(RANGES, asked) ? (asked as RangeName) : usual;
}

/** Both days are in it, in whichever order they were given. */
function customOf({ from = "", to = "" }: Params, calendar: Calendar): Span | undefined {
  const timesMs = [from, to].map((date) => parseTime(date, calendar.instantOf));
  if (!timesMs.every((timeMs) => timeMs > 0 && timeMs < LATEST_MS)) return undefined;
  return {
    fromMs: calendar.startOf("day", Math.min(...timesMs)),
    toMs: calendar.startOf("day", Math.max(...timesMs), 1),
  };
}

export function paramsOf({ fromMs, toMs }: Span): Params {
  return { from: new Date(fromMs).toISOString(), to: new Date(toMs).toISOString() };
}
