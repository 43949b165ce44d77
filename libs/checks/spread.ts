import { groupBy } from "../tables/group-by.ts";
import { isoOf, type Place } from "./finding.ts";

/** Some wrong rows of one stream. A lost day is then one finding, and not one for each of its rows. */
export interface Spread {
  stream: string;
  amount: number;
  first_ms: number;
  last_ms: number;
  first_site: string;
  last_site: string;
}

/** The columns of a `Spread`, for a query that groups by `stream`. */
export function spreadColumns(amount: string, timeMs: string): string {
  return `stream, ${amount} AS amount, MIN(${timeMs}) AS first_ms, MAX(${timeMs}) AS last_ms,
          MIN(site) AS first_site, MAX(site) AS last_site`;
}

/** One for each stream. */
export function merged(spreads: readonly Spread[]): Spread[] {
  return Array.from(groupBy(spreads, ({ stream }) => stream).values(), (ofStream) =>
    ofStream.reduce((a, b) => ({
      stream: a.stream,
      amount: a.amount + b.amount,
      first_ms: Math.min(a.first_ms, b.first_ms),
      last_ms: Math.max(a.last_ms, b.last_ms),
      first_site: a.first_site < b.first_site ? a.first_site : b.first_site,
      last_site: a.last_site > b.last_site ? a.last_site : b.last_site,
    })),
  );
}

export function placeOf({ stream, first_ms, last_ms }: Spread): Place {
  return { stream, from: isoOf(first_ms), to: isoOf(last_ms) };
}

/** Ends a sentence. */
export function whereIs(spread: Spread, areWindows = false): string {
  const { stream, first_ms, last_ms, first_site, last_site } = spread;
  const when =
    first_ms === last_ms
      ? `${areWindows ? "in the window" : "at"} ${isoOf(first_ms)}`
      : `${areWindows ? "in windows " : ""}from ${isoOf(first_ms)} to ${isoOf(last_ms)}`;
  return `${when} (stream ${stream}, ${first_site === last_site ? `site ${first_site}` : "several sites"})`;
}
