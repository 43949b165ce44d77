import { z } from "zod";
import { UsageError } from "../errors/errors.ts";
import { requireZone } from "../events/time-options.ts";
import { filtersShape } from "./filter-options.ts";
import { FILTERS, type Filter, type Filters, type Origin } from "./filters.ts";
import { once, OWN_OPTIONS, ownOptionsShape, type OwnOption, type OwnOptions } from "./own-options.ts";
import { readRangeEnd, type Range } from "./range.ts";

const PERIODS = ["minute", "window", "hour", "day"] as const;
export const DIMENSIONS = ["site", "stream", "country", "browser", "os", "device"] as const;
export const SEARCH_DIMENSIONS = [...DIMENSIONS, "page_type", "version"] as const;

type Period = (typeof PERIODS)[number];
type Dimension = (typeof SEARCH_DIMENSIONS)[number] | "rank" | "kind";

/** The same on the command line and in a query string. */
export const requestSchema = z.strictObject({
  site: once.optional().describe("Only this site."),
  from: once
    .optional()
    .describe("From this date or time on; or today, yesterday, 24h (ago), or 7d (7 days with today)."),
  to: once.optional().describe("Up to, and not including, this date or time; or now, or a word as for from."),
  timezone: once
    .optional()
    .describe("The zone of days, hours, from and to, such as Europe/Paris. Default: UTC."),
  limit: once
    .regex(/^[1-9]\d{0,8}$/, "must be a whole number from 1")
    .optional()
    .describe("At most this many rows; for rankings, in each group (default 20)."),
  by: once
    .optional()
    .describe(
      `One of ${PERIODS.join(", ")}, and any of ${DIMENSIONS.join(", ")}, joined by commas. Searches also have page_type, version and rank, and sources channel, source and campaign; transitions have only site, stream and kind.`,
    ),
  ...filtersShape,
  ...ownOptionsShape,
});

/** What a report takes that not every report does. */
export interface Accepted {
  /** For `by`. Default: `DIMENSIONS`. */
  dimensions?: readonly Dimension[];
  /** Also for `by`, but they choose what is ranked, and make no group with a ranking of its own. */
  breakdowns?: readonly Origin[];
  options?: readonly OwnOption[];
  filters?: readonly Filter[];
}

export interface ReportRequest extends OwnOptions, Range {
  site?: string;
  filters: Filters;
  nowMs: number;
  timezone: string;
  limit?: number;
  period?: Period;
  dimensions: Dimension[];
  breakdown: Origin[];
}

/** The options that a report takes. */
export function optionsOf({ options = [], filters = [] }: Accepted) {
  const own: string[] = [...options, ...filters];
  const foreign: string[] = [...FILTERS, ...OWN_OPTIONS].filter((option) => !own.includes(option));
  return requestSchema.keyof().options.filter((option) => !foreign.includes(option));
}

export function parseRequest(
  input: unknown,
  name: string,
  accepted: Accepted = {},
  nowMs = Date.now(),
): ReportRequest {
  const taken: string[] = optionsOf(accepted);
  const takesOnly = `The report ${name} takes only ${taken.join(", ")}.`;
  const parsed = requestSchema.safeParse(input);
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    if (issue?.path[0] !== undefined) throw new UsageError(`${String(issue.path[0])} ${issue.message}.`);
    throw new UsageError(takesOnly);
  }
  const { site, from, to, timezone = "UTC", limit, by, ...rest } = parsed.data;
  if (Object.entries<unknown>(rest).some(([option, value]) => !taken.includes(option) && value !== undefined))
    throw new UsageError(takesOnly);
  const { page, source, channel, campaign, country, device, ...options } = rest;
  requireZone("timezone", timezone);
  const [fromMs, toMs] = [
    readRangeEnd("from", from, timezone, nowMs),
    readRangeEnd("to", to, timezone, nowMs),
  ];
  if (fromMs !== undefined && toMs !== undefined && fromMs >= toMs) {
    throw new UsageError("to must be later than from, because the range ends just before it.");
  }
  return {
    ...options,
    ...parseGroupings(by, accepted),
    site,
    filters: { page, source, channel, campaign, country, device },
    nowMs,
    fromMs,
    toMs,
    // In its official spelling: BigQuery does not know every alias that Node does.
    timezone: new Intl.DateTimeFormat("en", { timeZone: timezone }).resolvedOptions().timeZone,
    limit: limit ? Number(limit) : undefined,
  };
}

/** Gives the names from the lists here, never the user's text, because they go into the SQL. */
function parseGroupings(
  by: string | undefined,
  { dimensions: known = DIMENSIONS, breakdowns = [] }: Accepted,
) {
  const asked = new Set(by?.split(",").map((name) => name.trim()));
  const periods = PERIODS.filter((period) => asked.has(period));
  const dimensions = known.filter((dimension) => asked.has(dimension));
  const breakdown = breakdowns.filter((origin) => asked.has(origin));
  if (periods.length > 1 || periods.length + dimensions.length + breakdown.length < asked.size) {
    throw new UsageError(
      `by takes one of ${PERIODS.join(", ")}, and any of ${[...breakdowns, ...known].join(", ")}.`,
    );
  }
  return { period: periods[0], dimensions, breakdown };
}
