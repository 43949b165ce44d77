// Which rows go for `--retention` and `erase`. Avro, Parquet and BigQuery all follow these matches, and so agree.
import { DEFAULT_SITE } from "../events/event.ts";
import { DAY_MS } from "../events/time.ts";
import { groupBy } from "./group-by.ts";
import { mentionPattern } from "./mention.ts";
import { TABLE_NAMES, TABLES, type TableName } from "./tables.ts";

/** A user's or account's id on one site, or with no `site` on all. */
export interface SiteId {
  site?: string;
  id: string;
}

/** The whole UTC days that have ended by `beforeMs`, by each table's time column. */
export interface Expiry {
  beforeMs: number;
}

/** The rows that name one of these, and the rejects whose payload does. Tables that name nobody stay as they are. */
export interface People {
  visitors: readonly SiteId[];
  accounts: readonly SiteId[];
}

export type Removal = Expiry | People;

/** How many rows went. A table that lost none is left out. */
export type RemovedRows = Partial<Record<TableName, number>>;

/** A test of one column, in rows of these `sites` or of any. A `pattern` means the same to JavaScript and to RE2. */
export type Match = { column: string; sites?: string[] } & (Expiry | { ids: string[] } | { pattern: string });

export function isExpiry(removal: Removal): removal is Expiry {
  return "beforeMs" in removal;
}

/** The start of the first day that stays. */
export function firstKeptMs({ beforeMs }: Expiry): number {
  return Math.floor(beforeMs / DAY_MS) * DAY_MS;
}

/** A row goes if it meets any of them. */
export function matchesOf(removal: Removal, table: TableName): Match[] {
  const { timeColumn, columns } = TABLES[table];
  if (isExpiry(removal)) return [{ column: timeColumn, beforeMs: firstKeptMs(removal) }];
  const { visitors, accounts } = removal;
  if (table === "rejects") {
    // Input that could not be read has not told its site.
    return bySite([...visitors, ...accounts]).map(({ sites, ids }) => ({
      column: "payload",
      sites: sites && [...sites, DEFAULT_SITE],
      pattern: mentionPattern(ids),
    }));
  }
  return Object.entries({ user_id: visitors, account_id: accounts }).flatMap(([column, people]) =>
    column in columns ? bySite(people).map((some) => ({ column, ...some })) : [],
  );
}

/** The tables that can lose rows. */
export function tablesOf(removal: Removal): TableName[] {
  return TABLE_NAMES.filter((table) => matchesOf(removal, table).length > 0);
}

/** Tells whether a row goes. Its times are epoch milliseconds. */
export function rowTestOf(
  removal: Removal,
  table: TableName,
): (row: Readonly<Record<string, unknown>>) => boolean {
  const tests = matchesOf(removal, table).map((match) => ({ ...match, isMet: valueTestOf(match) }));
  return (row) =>
    tests.some(
      ({ column, sites, isMet }) => isMet(row[column]) && (sites?.some((site) => site === row.site) ?? true),
    );
}

export function addRemoved(total: RemovedRows, table: TableName, rows: number): void {
  if (rows > 0) total[table] = (total[table] ?? 0) + rows;
}

function valueTestOf(match: Match): (value: unknown) => boolean {
  if ("beforeMs" in match) return (value) => typeof value === "number" && value < match.beforeMs;
  if ("ids" in match) {
    const ids = new Set<unknown>(match.ids);
    return (value) => ids.has(value);
  }
  const pattern = new RegExp(match.pattern);
  return (value) => typeof value === "string" && pattern.test(value);
}

/** No event has an empty id, and every payload would hold it. */
function bySite(people: readonly SiteId[]): { sites?: string[]; ids: string[] }[] {
  const named = people.filter(({ id }) => id !== "");
  return Array.from(
    groupBy(named, ({ site }) => site),
    ([site, some]) => ({ sites: site === undefined ? undefined : [site], ids: some.map(({ id }) => id) }),
  );
}
