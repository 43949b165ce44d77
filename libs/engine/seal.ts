import { groupBy } from "../tables/group-by.ts";
import type { RowSink } from "../tables/tables.ts";
import { PageCounts, type PageTally } from "./page-counts.ts";
import { Sketch } from "./sketch.ts";
import { addTo, type Tally } from "./tally.ts";

export const OTHER = "(other)";

export interface WindowLimits {
  maxSites: number;
  /** Never `(other)`, and not counted against `maxSites`. */
  keptSites?: readonly string[];
  /** For each site, as is `maxPages`. */
  maxEventTypes: number;
  maxPages: number;
}

export interface SealRules extends WindowLimits {
  stream: string;
  windowMs: number;
}

/**
 * Makes the final rows of windows from the tallies of all partitions. The limits apply here, to the totals,
 * so what becomes `(other)` depends neither on the order of arrival nor on the number of partitions.
 */
export function seal(tallies: readonly Tally[], rules: SealRules, rows: RowSink): void {
  for (const [startMs, ofWindow] of groupBy(tallies, (tally) => tally.startMs)) {
    const eventsBySite = new Map<string, number>();
    for (const { site, types } of ofWindow) for (const [, events] of types) addTo(eventsBySite, site, events);
    for (const site of rules.keptSites ?? []) eventsBySite.delete(site);
    const kept = new Set([...keepLargest(eventsBySite, rules.maxSites).keys(), ...(rules.keptSites ?? [])]);
    for (const [site, ofSite] of groupBy(ofWindow, (tally) => (kept.has(tally.site) ? tally.site : OTHER))) {
      addRows(rows, site, startMs, ofSite, rules);
    }
  }
}

function addRows(
  rows: RowSink,
  site: string,
  window_start: number,
  tallies: Tally[],
  rules: SealRules,
): void {
  const { stream } = rules;
  const total = (count: (tally: Tally) => number) => tallies.reduce((sum, tally) => sum + count(tally), 0);
  const allTypes = new Map<string, number>();
  for (const tally of tallies) for (const [type, events] of tally.types) addTo(allTypes, type, events);
  const visitors = total((tally) => tally.visitors);
  if (visitors > 0) {
    const sketch = new Sketch();
    for (const tally of tallies) sketch.merge(Buffer.from(tally.sketch, "base64"));
    const window_end = window_start + rules.windowMs;
    const pageviews = allTypes.get("pageview") ?? 0;
    rows.add("traffic", {
      site,
      stream,
      window_start,
      window_end,
      pageviews,
      visitors,
      visitor_sketch: sketch.toBytes(),
    });
  }
  const { pages, pageviews: views, links } = mergedPages(tallies);
  const viewed = new Map<string, number>();
  pages.forEach((page, n) => views[n] && viewed.set(page, views[n]));
  for (const [page, pageviews] of keepLargest(viewed, rules.maxPages)) {
    rows.add("page_traffic", { site, stream, window_start, page, pageviews });
  }
  const types = keepLargest(allTypes, rules.maxEventTypes);
  const searchType = types.has("search") ? "search" : OTHER;
  for (const [event_type, events] of types) {
    const zero_results = event_type === searchType ? total((tally) => tally.zeroResults) : 0;
    rows.add("event_counts", { site, stream, window_start, event_type, events, zero_results });
  }
  for (let at = 0; at < links.length; at += 3) {
    const prev = pages[links[at] ?? 0] ?? "";
    const curr = pages[links[at + 1] ?? 0] ?? "";
    const clicks = links[at + 2] ?? 0;
    rows.add("transitions", { site, stream, window_start, prev, curr, kind: "navigation", clicks });
  }
}

function mergedPages(tallies: Tally[]): PageTally {
  if (tallies.length === 1 && tallies[0]) return tallies[0];
  return tallies.reduce((counts, tally) => counts.merge(tally), new PageCounts());
}

/** Sums all but the `limit` largest counts under `(other)`. Names break ties. */
function keepLargest(counts: Map<string, number>, limit: number): Map<string, number> {
  if (counts.size <= limit) return counts;
  const ranked = [...counts].sort(([nameA, a], [nameB, b]) => b - a || (nameA < nameB ? -1 : 1));
  const kept = new Map(ranked.slice(0, limit));
  for (const [, count] of ranked.slice(limit)) addTo(kept, OTHER, count);
  return kept;
}
