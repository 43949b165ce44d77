// The dashboard bundles this file, so it imports only types.
import type { Scope } from "./scope.ts";

/** Stands for a missing value. */
export const NONE = "(none)";

export const FILTERS = ["page", "source", "channel", "campaign", "country", "device"] as const;
export type Filter = (typeof FILTERS)[number];
export type Filters = Partial<Record<Filter, string>>;

/** Where a session came from, and the column that says so. */
export const ORIGIN_COLUMNS = { channel: "channel", source: "source", campaign: "utm_campaign" } as const;
export type Origin = keyof typeof ORIGIN_COLUMNS;
export const ORIGINS = Object.keys(ORIGIN_COLUMNS) as Origin[];

/** An event passes these by its own value, as it is grouped by its own, so a group and its filter agree. */
export const EVENT_FILTERS = ["country", "device"] as const;
/** An event passes these by its session. */
export const SESSION_FILTERS = ["page", ...ORIGINS] as const;

export function hasFilter({ request }: Scope, names: readonly Filter[] = FILTERS): boolean {
  return names.some((name) => request.filters[name] !== undefined);
}

export function isForNoPage({ request }: Scope): boolean {
  return request.filters.page === NONE;
}

/** Whether a row's own columns pass these filters. */
export function ownFilters(scope: Scope, names: readonly Filter[]): string {
  const conditions = names.flatMap((name) => {
    const value = scope.request.filters[name];
    if (value === undefined) return [];
    const column = name === "campaign" ? ORIGIN_COLUMNS.campaign : name;
    const isEqual = `${column} = ${scope.parameter(name, value)}`;
    return value === NONE ? `(${column} IS NULL OR ${isEqual})` : isEqual;
  });
  return conditions.join(" AND ") || "TRUE";
}
