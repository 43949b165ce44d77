import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from "../../libs/events/time.ts";
import type { Grain } from "./calendar.ts";

type Maybe = number | null | undefined;

const NOTHING = "–";

function formatter(options: Intl.NumberFormatOptions): (value: Maybe) => string {
  const format = new Intl.NumberFormat(undefined, options);
  return (value) => (value === null || value === undefined ? NOTHING : format.format(value));
}

const digits = (count: number) => ({ minimumFractionDigits: count, maximumFractionDigits: count });

export const whole = formatter({ maximumFractionDigits: 0 });
export const compact = formatter({ notation: "compact", maximumSignificantDigits: 3 });
export const decimal = formatter(digits(3));
export const signed = formatter({ ...digits(2), signDisplay: "exceptZero" });
export const percent = formatter({ style: "percent", ...digits(1) });
export const roughPercent = formatter({ style: "percent", maximumFractionDigits: 1 });
const cents = formatter(digits(2));

/** A difference of two rates. */
export function points(value: Maybe): string {
  return value === null || value === undefined ? NOTHING : `${signed(100 * value)} pp`;
}

export function money(amount: Maybe, currency: string | null | undefined): string {
  if (!currency) return cents(amount);
  // A sender may name any currency, and Intl takes only three letters.
  if (!/^[A-Z]{3}$/.test(currency)) return `${cents(amount)} ${currency}`;
  return formatter({ style: "currency", currency })(amount);
}

const regions = new Intl.DisplayNames(undefined, { type: "region" });

export function countryName(code: string | null): string {
  if (code === null) return "Unknown";
  return /^[A-Z]{2}$/.test(code) ? (regions.of(code) ?? code) : code;
}

export function duration(lengthMs: number): string {
  if (lengthMs < MINUTE_MS) return `${Math.floor(Math.max(0, lengthMs) / SECOND_MS)} s`;
  if (lengthMs < 2 * HOUR_MS) return `${Math.floor(lengthMs / MINUTE_MS)} min`;
  if (lengthMs < 2 * DAY_MS) return `${Math.floor(lengthMs / HOUR_MS)} h`;
  return `${whole(Math.floor(lengthMs / DAY_MS))} days`;
}

export function ago(time: string | null): string {
  return time === null ? NOTHING : `${duration(Date.now() - Date.parse(time))} ago`;
}

const DATE = { day: "numeric", month: "short" } as const;
const TIME = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;
const TIME_STYLES = {
  second: { ...TIME, second: "2-digit" },
  minute: TIME,
  hour: { ...DATE, ...TIME },
  day: DATE,
  date: { ...DATE, year: "numeric" },
  full: { ...DATE, ...TIME, year: "numeric" },
} as const;

export type TimeFormat = (time: string | number | null, style: Grain | keyof typeof TIME_STYLES) => string;

export function timeFormat(timeZone: string): TimeFormat {
  const formats = new Map<string, Intl.DateTimeFormat>();
  return (time, style) => {
    if (time === null) return NOTHING;
    const format =
      formats.get(style) ?? new Intl.DateTimeFormat(undefined, { ...TIME_STYLES[style], timeZone });
    formats.set(style, format);
    return format.format(new Date(time));
  };
}
