import type { Manifest, Part } from "../batches/manifest.ts";
import type { Removal, RemovedRows } from "../tables/removal.ts";
import type { TableName } from "../tables/tables.ts";
import type { Loaded } from "./loaded.ts";

/** A result as JSON has it: times are ISO text, bytes are base64, and an integer past 2^53 is text. */
export type Value = null | boolean | number | string | Value[] | { [name: string]: Value };

export interface Query {
  sql: string;
  /** Each stands in `sql` as `Dialect.parameter` spells it. */
  parameters?: Record<string, string | number>;
  /** Only for a dialect that `hasSlices`. */
  slices?: Slice[];
  /** Likewise. Named queries that other reports begin with too, whose rows may be kept. */
  steps?: { name: string; sql: string }[];
  /** Asks for the query to be given up, which then fails. */
  signal?: AbortSignal;
}

/** A part of a table under a name of its own. It may hold rows outside its range or tail, but lacks none inside. */
export interface Slice {
  name: string;
  table: TableName;
  /** Of the table's time column. */
  fromMs?: number;
  toMs?: number;
  /** Only running streams, each from two days before its latest row in this table. */
  tailOf?: TableName;
  /** Splits `events` in two: no row of `single` shares its site, user and id with another row of the range. */
  ids?: "single" | "repeated";
  /** Stands for the rows that this gives for exactly the range. The rollups of one query cut the table alike. */
  rollup?: Rollup;
}

/** A query over a table whose results add up, however the table is cut into pieces. So a piece's result may be kept. */
export interface Rollup extends Pick<Slice, "table" | "ids"> {
  name: string;
  /** No row stands for times on both sides of a multiple of this. Below a day, rows have the table's time column. */
  grainMs: number;
  /** Takes no parameters, and gives no rows for none. */
  sql(rows: string, dialect: Dialect): string;
  /** The order in which its rows are quickest to read. */
  order?: string;
  /** Whether the reports of a view should share the work on the pieces whose result is not kept. */
  isCostly?: boolean;
}

export interface UpkeepOptions {
  nowMs: number;
  /** Asks for the work to be given up, which then fails. The next call goes on from there. */
  signal?: AbortSignal;
}

export interface RollUpOptions extends UpkeepOptions {
  /** A lone file that is smaller is left as it is. */
  minBytes?: number;
}

/** A stretch of time in which a zone is this far ahead of UTC, and has been since the local day began. */
export interface SteadyOffset {
  fromMs: number;
  toMs: number;
  offsetMs: number;
}

export interface Result {
  columns: string[];
  batches: AsyncIterable<Value[][]>;
}

/** The few expressions that reports need and that warehouses spell differently. */
export interface Dialect {
  hasSlices: boolean;
  parameter(name: string): string;
  timeOfMs(milliseconds: string): string;
  msOfTime(time: string): string;
  startOf(unit: "minute" | "hour" | "day", time: string, zone: string, steady: SteadyOffset[]): string;
  /** One value that stands for these text columns, to count or join by. Never null. */
  keyOf(columns: string[]): string;
  /** An aggregate: one value that stands for the group's pairs of a key and a number, in any order. */
  keyOfPairs(key: string, number: string): string;
  /** `LIKE`, where a backslash takes the meaning from the next character. */
  isLike(text: string, pattern: string): string;
  /** Without the rounding errors of adding doubles. */
  exactSum(amount: string): string;
  /** Null for an empty list. */
  leastOf(list: string): string;
  /** A query with a row for each item of a list column: `columns`, then `item` and its `place` from 1. */
  itemsOf(table: string, list: string, columns: string): string;
  /**
   * A query with a row for each key in a column of JSON objects: the column, `entry_name` and `entry_text`,
   * which is null unless the value is text, a number or a flag.
   */
  entriesOf(table: string, json: string): string;
}

/** One table's rows of one stream. `held + removed` is what the stream's loaded manifests were published with. */
export interface RowCount {
  stream: string;
  table: TableName;
  held: number;
  /** By retention or an erasure: from the warehouse, or from the parts before they were loaded. */
  removed: number;
}

/** What a warehouse holds, to set against the manifests. An import that was undone has no counts. */
export interface Inventory {
  /** For each stream with a load, the manifests that the counts stand for. */
  loaded: Map<string, Loaded>;
  counts: RowCount[];
  /** Files that cannot be read. Their rows are in no count. */
  damaged: { path: string; reason: string }[];
  /** Parquet files that no query sees, and other tools do: of a stream's unfinished load, or with a foreign name. */
  strays: { path: string; stream?: string }[];
}

interface Upkeep {
  /**
   * Removes the rows from all that is loaded, and gives how many. Safe to run again after a crash, and beside any other
   * call in any process. A later load brings what its parts hold, so an erasure goes to the parts first.
   */
  remove(removal: Removal, options: UpkeepOptions): Promise<RemovedRows>;
  inventory(): Promise<Inventory>;
  /** Merges small files, folds receipts, and sweeps up after crashes. Changes no query's answer. */
  compact(options: UpkeepOptions): Promise<void>;
}

export interface Warehouse extends Upkeep {
  readonly dialect: Dialect;
  /**
   * Adds the manifest's rows once, however often, in whatever order and by however many at once it is called.
   * Fails for a span of which only some numbers are loaded.
   */
  load(manifest: Manifest): Promise<void>;
  /** Says that an import's manifest is going to name this part, so that work on it can begin. Shows nothing yet. */
  stage?(part: Part): void;
  /** The numbers of the stream's manifests that are loaded. */
  loaded(stream: string): Promise<Loaded>;
  /** Sees every table by its name, also one with no rows. */
  query(query: Query): Promise<Result>;
  /** Keeps the results of these rollups, and of no others, for what is loaded. Changes no query's answer. */
  rollUp?(rollups: readonly Rollup[], options: RollUpOptions): Promise<void>;
  close(): Promise<void>;
}

export async function rowsOf({ columns, batches }: Result): Promise<Record<string, Value>[]> {
  const rows: Record<string, Value>[] = [];
  for await (const batch of batches) for (const values of batch) rows.push(toObject(columns, values));
  return rows;
}

export function toObject(columns: readonly string[], values: readonly Value[]): Record<string, Value> {
  return Object.fromEntries(columns.map((column, position) => [column, values[position] ?? null]));
}
