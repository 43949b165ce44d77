import { MAX_SESSION_MS } from "../engine/session.ts";
import { matchingSessions } from "./all-sessions.ts";
import { keyColumns, type Digest } from "./digest.ts";
import { HITS, REPEATED } from "./digests.ts";
import { EVENT_FILTERS, hasFilter, ORIGIN_COLUMNS, ORIGINS, ownFilters, SESSION_FILTERS } from "./filters.ts";
import { widened, type Range } from "./range.ts";
import type { Scope } from "./scope.ts";
import { IS_IN_SESSION } from "./sql.ts";

/** The events that count and pass the filters: late ones too, no bots, and each id once. With no digest, all their columns. */
export function filteredEvents(scope: Scope, digest: Digest | undefined, range: Range): string {
  if (!hasFilter(scope, SESSION_FILTERS)) return ownEvents(scope, digest, range);
  const summary = digest?.summary;
  if (!summary) return attributedEvents(scope, digest, range);
  const events = `(${attributedEvents(scope, HITS, range)})`;
  // Summed up, the join's rows are few enough to keep for the other reports of a view.
  return scope.takesSummaries ? scope.shared(summary.sum(events, scope.dialect)) : summary.each(events);
}

/**
 * `filteredEvents`, with the `session_channel`, `session_source` and `session_campaign` of each. A late event is in no
 * session and stands for itself. A search has nothing to say where its visitor came from, and is left out.
 */
export function attributedEvents(
  scope: Scope,
  extract: Digest | undefined,
  range: Range,
  condition = "TRUE",
): string {
  const origins = ORIGINS.map((name) => ({ name, column: ORIGIN_COLUMNS[name] }));
  const wanted = ["visit_key" as const, ...origins.map(({ column }) => column)];
  const sessions = matchingSessions(scope, wanted, widened(range, MAX_SESSION_MS));
  const attributed = origins.map(
    ({ name, column }) => `CASE WHEN is_late THEN ${column} ELSE first_${name} END AS session_${name}`,
  );
  return `
    SELECT *, ${attributed.join(", ")}
    FROM (
      SELECT *, CASE WHEN ${IS_IN_SESSION} THEN visit_key END AS event_key
      FROM (${ownEvents(scope, extract, range)})
      WHERE (event_type != 'pageview' OR ${ownFilters(scope, ["page"])}) AND ${condition}
    ) AS keyed LEFT JOIN (
      SELECT visit_key AS session_key, started_at, ended_at,
             ${origins.map(({ name, column }) => `${column} AS first_${name}`).join(", ")}
      FROM (${sessions})
    ) AS visits ON session_key = event_key AND event_time BETWEEN started_at AND ended_at
    WHERE session_key IS NOT NULL OR (is_late AND ${ownFilters(scope, SESSION_FILTERS)})`;
}

/** Repeats go before any filter, so that the parts of a total add up to it. */
function ownEvents(scope: Scope, digest: Digest | undefined, range: Range): string {
  const events = unfilteredEvents(scope, digest, range);
  return hasFilter(scope, EVENT_FILTERS)
    ? `SELECT * FROM (${events}) WHERE ${ownFilters(scope, EVENT_FILTERS)}`
    : events;
}

/** The events that count in the site and range, whatever the filters say. */
export function unfilteredEvents(scope: Scope, digest?: Digest, range: Range = scope.request): string {
  const { dialect } = scope;
  if (digest?.summary && !scope.takesSummaries)
    return digest.summary.each(`(${unfilteredEvents(scope, undefined, range)})`);
  const rowsOf = (table: string) =>
    `SELECT * FROM ${table} WHERE NOT is_bot AND ${scope.filter("event_time", range)}`;
  const firstOf = (table: string) => `${rowsOf(table)}
    QUALIFY ROW_NUMBER() OVER (PARTITION BY site, user_id, event_id ORDER BY is_late, received_at, event_time, stream) = 1`;
  const digested = (rows: string) =>
    digest?.sql(`(${rows})`, dialect) ?? `SELECT *, ${keyColumns(dialect)} FROM (${rows})`;
  if (!dialect.hasSlices) return digested(firstOf("events"));
  const single = digest
    ? `SELECT * FROM ${scope.rolled(digest, range)}`
    : digested(rowsOf(scope.table("events", range, { ids: "single" })));
  return `${single} UNION ALL ${digested(firstOf(scope.rolled(REPEATED, range)))}`;
}
