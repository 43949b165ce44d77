// What every panel of a view is about: one site, one range, and the filters that the view takes.
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { PipelineAnswer } from "../../libs/live/pipeline.ts";
import { FILTERS, NONE, type Filter } from "../../libs/reports/filters.ts";
import { queryOf, type Params } from "./address.ts";
import type { Calendar } from "./calendar.ts";
import type { TimeFormat } from "./format.ts";
import { paramsOf, type Range, type Span } from "./range.ts";
import { REFRESH_MS, useData, type Loaded } from "./use-data.ts";

export { FILTERS, NONE, type Filter };

export interface Scope {
  params: Params;
  site: string;
  calendar: Calendar;
  time: TimeFormat;
  range: Range;
  filters: Params;
  /** Figures from this time on can still change. Infinity for a site with no open events. */
  openFromMs: number;
  pipeline: Loaded<PipelineAnswer>;
}

export const ScopeContext = createContext<Scope | undefined>(undefined);

export function useScope(): Scope {
  const scope = useContext(ScopeContext);
  if (!scope) throw new Error("A view must stand inside a ScopeContext.");
  return scope;
}

export function reportParams({ site, calendar, range, filters }: Scope): Params {
  return { site, timezone: calendar.name, ...filters, ...(range.name === "all" ? {} : paramsOf(range)) };
}

/** With `false` it asks nothing. A past that is final is asked for once, because a query can cost money. */
export function useReport<Row>(name: string, own: Params | false = {}, span?: Span): Loaded<Row[]> {
  const scope = useScope();
  const { range, openFromMs } = scope;
  const { from, to, ...fixed } = { ...reportParams(scope), ...(span && paramsOf(span)), ...own } as Params;
  const isPast =
    range.name === "all" ? openFromMs === Infinity : range.toMs <= Math.min(openFromMs, Date.now());
  return useData(`reports/${name}`, own ? { ...fixed, from, to } : undefined, {
    refreshMs: isPast ? Infinity : REFRESH_MS,
    subject: queryOf({
      ...fixed,
      range: range.name,
      ...(range.name === "custom" || isPast ? { from, to } : {}),
    }),
  });
}
