// What one table says that another must hold. Late events and bots' are in no table but `events`.
import { MAX_SESSION_MS } from "../engine/session.ts";
import { widened, type Range } from "../reports/range.ts";
import { countIf, flag, IS_SESSION_EVENT } from "../reports/sql.ts";
import type { TableName } from "../tables/tables.ts";
import type { Scan } from "./scan.ts";
import type { Stretch } from "./stretches.ts";

export interface Comparison {
  table: TableName;
  against: TableName;
  unit: string;
  /** Its times are starts of windows, and its sites and names may be summed under `(other)`. */
  isByWindow?: boolean;
  /** Rows of `stream, site, at_time, item, due, held`. The sums of the last two must be equal. */
  sql(scan: Scan, stretch: Stretch): string;
}

function countedEvents(scan: Scan, range: Range): string {
  return `(SELECT * FROM ${scan.rows("events", range)} WHERE NOT is_late AND NOT is_bot)`;
}

function byWindow(table: TableName, unit: string, item: string, due: string, where: string): Comparison {
  return {
    table,
    unit,
    against: "events",
    isByWindow: true,
    sql: (scan, stretch) => `
      SELECT stream, site, window_start AS at_time, ${item} AS item, ${due} AS due, 0 AS held
      FROM ${countedEvents(scan, widened(stretch, 0, stretch.overhangMs))}
      WHERE ${scan.within("window_start", stretch)} AND ${where} GROUP BY 1, 2, 3, 4
      UNION ALL
      SELECT stream, site, window_start, ${item}, 0, ${unit}s FROM ${scan.rows(table, stretch)}`,
  };
}

const sessions: Comparison = {
  table: "sessions",
  against: "events",
  unit: "event",
  sql(scan, stretch) {
    const visitor = scan.dialect.keyOf(["stream", "site", "user_id", "client_session_id"]);
    const near = scan.rows("sessions", widened(stretch, MAX_SESSION_MS));
    const [firstDay, lastDay] = [scan.dayOf("started_at"), scan.dayOf("ended_at")];
    const spans = (day: string) =>
      `SELECT ${visitor} AS visitor, ${day} AS day_number, started_at, ended_at FROM ${near}`;
    // By day too, or a visitor who comes every hour would cost the square of their events.
    return `
      SELECT e.stream, e.site, COALESCE(s.started_at, e.event_time) AS at_time, e.user_id AS item, 1 AS due, 0 AS held
      FROM (
        SELECT stream, site, user_id, event_time, ${visitor} AS visitor, ${scan.dayOf("event_time")} AS day_number
        FROM ${countedEvents(scan, widened(stretch, 0, MAX_SESSION_MS))} WHERE ${IS_SESSION_EVENT}
      ) e
      LEFT JOIN (${spans(firstDay)} UNION DISTINCT ${spans(lastDay)}) s
        ON e.visitor = s.visitor AND e.day_number = s.day_number AND e.event_time BETWEEN s.started_at AND s.ended_at
      WHERE ${scan.within("COALESCE(s.started_at, e.event_time)", stretch)}
      UNION ALL
      SELECT stream, site, started_at, user_id, 0, events FROM ${scan.rows("sessions", stretch)}`;
  },
};

/** Not every search event has a row: one that is sent again makes none. */
const searches: Comparison = {
  table: "searches",
  against: "events",
  unit: "row",
  sql: (scan, stretch) => `
    SELECT stream, site, at_time, '' AS item, LEAST(${countIf("is_event")}, ${countIf("NOT is_event")}) AS due,
           ${countIf("NOT is_event")} AS held
    FROM (
      SELECT stream, site, event_time AS at_time, TRUE AS is_event
      FROM ${countedEvents(scan, stretch)} WHERE event_type = 'search'
      UNION ALL
      SELECT stream, site, searched_at, FALSE FROM ${scan.rows("searches", stretch)}
    ) GROUP BY 1, 2, 3`,
};

const OUTCOMES = ["viewed", "clicked", "added_to_cart", "purchased"];

const searchResults: Comparison = {
  table: "search_results",
  against: "searches",
  unit: "outcome",
  sql: (scan, stretch) => `
    SELECT stream, site, searched_at AS at_time, search_id AS item, ${OUTCOMES.join(" + ")} AS due, 0 AS held
    FROM ${scan.rows("searches", stretch)}
    UNION ALL
    SELECT stream, site, searched_at, search_id, 0, ${OUTCOMES.map((outcome) => flag(`is_${outcome}`)).join(" + ")}
    FROM ${scan.rows("search_results", stretch)} WHERE has_search`,
};

const IS_PAGEVIEW = "event_type = 'pageview'";

export const COMPARISONS: Comparison[] = [
  byWindow("traffic", "visitor", "''", "COUNT(DISTINCT user_id)", IS_SESSION_EVENT),
  byWindow("traffic", "pageview", "''", "COUNT(*)", IS_PAGEVIEW),
  byWindow("page_traffic", "pageview", "page", "COUNT(*)", IS_PAGEVIEW),
  byWindow("event_counts", "event", "event_type", "COUNT(*)", "TRUE"),
  sessions,
  searches,
  searchResults,
];
