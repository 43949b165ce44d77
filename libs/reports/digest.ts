// The ways to make a table quick to read: keep little of it, or add it up.
import { DAY_MS, MINUTE_MS } from "../events/time.ts";
import type { TableName } from "../tables/tables.ts";
import type { Dialect, Rollup } from "../warehouse/warehouse.ts";
import { selectList } from "./sql.ts";

/** The hours and days of every zone begin on one. */
const QUARTER_MS = 15 * MINUTE_MS;

/** A rollup as reports use it. One with `ids` is of the events that count, and has no bots. */
export interface Digest extends Rollup {
  sql(rows: string, dialect: Dialect, where?: string): string;
  /** Both take rows that have their keys. */
  summary?: {
    /** Its columns and `window_start`, for each event. */
    each(rows: string, where?: string): string;
    sum(rows: string, dialect: Dialect): string;
  };
}

type Basics = Pick<Rollup, "name" | "table" | "ids" | "order">;

/** Over `events` or `sessions`. With a time, a `visit_key` names one session. */
export function keyColumns(dialect: Dialect): string {
  return selectList({
    visitor: dialect.keyOf(["site", "user_id"]),
    visit_key: dialect.keyOf(["site", "stream", "user_id", "client_session_id"]),
  });
}

const counted = ({ ids }: Pick<Basics, "ids">) => (ids ? "NOT is_bot" : "TRUE");

/** Some columns of some rows. Even all of them spare a reader the many small files of a running stream. */
export function extract(basics: Basics, columns: (dialect: Dialect) => string[], condition = "TRUE"): Digest {
  const sql = (rows: string, dialect: Dialect, where = "TRUE") =>
    `SELECT ${columns(dialect).join(", ")} FROM ${rows} WHERE ${counted(basics)} AND ${condition} AND ${where}`;
  return { ...basics, grainMs: 1, sql };
}

/** Each stream's `latest` time in a column. */
export function latest(table: TableName, column: string): Digest {
  const sql = (rows: string) => `SELECT stream, MAX(${column}) AS latest FROM ${rows} GROUP BY stream`;
  return { name: `latest_${table}`, table, grainMs: DAY_MS, sql };
}

/** The events that agree in `keys` and in their quarter of an hour, as one row at the time of the first. */
export function summary(
  basics: Omit<Basics, "table">,
  keys: Record<string, string>,
  { sums = {}, lasts = {} }: Partial<Record<"sums" | "lasts", Record<string, string>>>,
  condition = "TRUE",
): Digest {
  const each = (rows: string, where = "TRUE") => `
    SELECT event_time, window_start, ${selectList({ ...keys, ...sums, ...lasts })}
    FROM ${rows} WHERE ${condition} AND ${where}`;
  const group = Object.keys(keys).join(", ");
  const totals = [
    ...Object.keys(sums).map((name) => `CAST(SUM(${name}) AS INT64) AS ${name}`),
    ...Object.keys(lasts).map((name) => `MAX(${name}) AS ${name}`),
  ];
  const sum = (rows: string, dialect: Dialect, where?: string) => `
    SELECT ${[group, "MIN(event_time) AS event_time", ...totals].join(", ")}
    FROM (${each(rows, where)})
    GROUP BY FLOOR(${dialect.msOfTime("event_time")} / ${QUARTER_MS}), ${group}`;
  const sql = (rows: string, dialect: Dialect, where?: string) =>
    sum(`(SELECT *, ${keyColumns(dialect)} FROM ${rows} WHERE ${counted(basics)})`, dialect, where);
  return { ...basics, table: "events", grainMs: QUARTER_MS, summary: { each, sum }, sql };
}
