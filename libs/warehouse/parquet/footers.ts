// What data files say about themselves.
import { stat } from "node:fs/promises";
import { decodeName } from "../../batches/names.ts";
import { messageOf } from "../../errors/errors.ts";
import { checkFormatVersion, NewerFormatError } from "../../errors/format-version.ts";
import { inBatchesOf } from "../../tables/in-batches.ts";
import { TABLE_FORMAT_VERSION, TABLES, type TableName } from "../../tables/tables.ts";
import type { RowCount } from "../warehouse.ts";
import type { DataFile } from "./data-file.ts";
import { exactPath } from "./duckdb.ts";
import type { Workbench } from "./workbench.ts";

export const VERSION_KEY = "tidemark.version";
/** DuckDB keeps a footer in memory for each. */
export const MAX_FILES_AT_ONCE = 1000;
/** The names inside a list column. */
const LIST_PARTS = ["list", "element"];

interface TableFile extends DataFile {
  table: TableName;
}

export interface CountedFile extends TableFile {
  rows: number;
  /** Why it cannot be read. It then has no rows. */
  damage?: string;
}

export async function countRows(
  bench: Workbench,
  days: readonly { table: TableName; files: readonly DataFile[] }[],
): Promise<CountedFile[]> {
  const all = days.flatMap(({ table, files }) => files.map((file) => ({ ...file, table })));
  const counted: CountedFile[] = [];
  for (const files of inBatchesOf(MAX_FILES_AT_ONCE, all)) counted.push(...(await count(bench, files)));
  return counted;
}

export function rowCountOf({ stream, table, rows, removedRows }: CountedFile): RowCount {
  return { stream: decodeName(stream), table, held: rows, removed: removedRows };
}

export function checkSound(files: readonly CountedFile[]): void {
  const damaged = files.find(({ damage }) => damage);
  if (damaged)
    throw new Error(
      `The file ${damaged.path} is damaged. Stop Tidemark, delete the warehouse's folder, and run: tidemark sweep`,
    );
}

export async function checkVersions(bench: Workbench, all: readonly DataFile[]): Promise<void> {
  for (const files of inBatchesOf(MAX_FILES_AT_ONCE, all)) {
    const versions = `SELECT min(file_name), decode(value) FROM parquet_kv_metadata(${listOf(files)}) WHERE key = '${VERSION_KEY}' GROUP BY 2`;
    for (const [path = "", version] of await bench.read(versions))
      checkFormatVersion(`The file ${path}`, Number(version), TABLE_FORMAT_VERSION);
  }
}

/** Rewriting a later release's file would drop what this one does not know. */
export async function checkRewritable(bench: Workbench, table: TableName, files: readonly DataFile[]) {
  await checkVersions(bench, files);
  const columns = `SELECT min(file_name), name FROM parquet_schema(${listOf(files)}) WHERE column_id > 0 GROUP BY 2`;
  for (const [path = "", name = ""] of await bench.read(columns)) {
    if (!(name in TABLES[table].columns) && !LIST_PARTS.includes(name))
      throw new NewerFormatError(`The file ${path} has a later release's column ${name}. Upgrade Tidemark.`);
  }
}

async function count(bench: Workbench, files: TableFile[]): Promise<CountedFile[]> {
  try {
    const found = await bench.read(`SELECT file_name, num_rows FROM parquet_file_metadata(${listOf(files)})`);
    const rows = new Map(found.map(([path, rows]) => [path, rows]));
    return files.map((file) => ({ ...file, rows: Number(rows.get(file.path)) }));
  } catch (error) {
    bench.signal?.throwIfAborted();
    const [file, second] = files;
    if (file && !second) {
      // One that is gone was replaced, and is not damaged.
      await stat(file.path);
      return [{ ...file, rows: 0, damage: messageOf(error).split("\n")[0] }];
    }
    const half = files.length >> 1;
    return [...(await count(bench, files.slice(0, half))), ...(await count(bench, files.slice(half)))];
  }
}

function listOf(files: readonly DataFile[]): string {
  return `[${files.map(({ path }) => exactPath(path)).join(", ")}]`;
}
