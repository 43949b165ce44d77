import type { Column } from "../../tables/columns.ts";
import { TABLES, type TableName } from "../../tables/tables.ts";
import type { DataFile } from "./data-file.ts";
import { duckdbType, exactPath } from "./duckdb.ts";

/** A query for the rows of these files. Every column has its place and type, also where an older file lacks it. */
export function rowsIn(table: TableName, files: readonly DataFile[], more = ""): string {
  const columns = Object.entries<Column>(TABLES[table].columns).map(([name, column]) => [
    name,
    duckdbType(column),
  ]);
  if (files.length === 0)
    return `SELECT * FROM (SELECT ${columns.map(([name, type]) => `NULL::${type} AS "${name}"`).join(", ")} WHERE false)`;
  // Given the schema, DuckDB need not open every file to plan a query.
  const schema = columns.map(
    ([name, type]) => `'${name}': {name: '${name}', type: '${type}', default_value: NULL}`,
  );
  const paths = files.map((file) => file.path);
  return `SELECT *${more} FROM ${parquetAt(paths, `, schema = MAP {${schema.join(", ")}}`)}`;
}

export function parquetAt(paths: readonly string[], options = ""): string {
  return `read_parquet([${paths.map(exactPath).join(", ")}], hive_partitioning = false${options})`;
}
