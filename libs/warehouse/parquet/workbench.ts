import type { DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import type { Query } from "../warehouse.ts";
import { interruptible, openDuckDB } from "./duckdb.ts";

/** It works beside the pipeline and the reports, and past this memory uses the disk. No file is read twice in a row. */
const SETTINGS =
  "SET threads = 1; SET memory_limit = '1GB'; SET GLOBAL parquet_metadata_cache = false; SET enable_external_file_cache = false";

/** A DuckDB for work in the background, which opens on first use and gives its memory back at the end. */
export class Workbench {
  readonly signal: AbortSignal | undefined;
  #opened: Promise<[DuckDBConnection, DuckDBInstance]> | undefined;

  private constructor(signal: AbortSignal | undefined) {
    this.signal = signal;
  }

  static async for<Result>(
    signal: AbortSignal | undefined,
    work: (bench: Workbench) => Promise<Result>,
  ): Promise<Result> {
    const bench = new Workbench(signal);
    try {
      return await work(bench);
    } finally {
      for (const part of (await bench.#opened) ?? []) part.closeSync();
    }
  }

  /** Runs a statement, and gives its rows as text. */
  readonly read = async (sql: string, parameters?: Query["parameters"]): Promise<string[][]> => {
    const [connection] = await (this.#opened ??= open());
    const result = await interruptible(connection, this.signal, () =>
      connection.runAndReadAll(sql, parameters),
    );
    return result.getRows().map((row) => row.map(String));
  };
}

async function open(): Promise<[DuckDBConnection, DuckDBInstance]> {
  const instance = await openDuckDB();
  const connection = await instance.connect();
  await connection.run(SETTINGS);
  return [connection, instance];
}
