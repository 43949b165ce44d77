import type { DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import type { TableName } from "../../tables/tables.ts";
import { openDuckDB } from "./duckdb.ts";
import type { Visible } from "./layout.ts";
import { SharedTables } from "./shared-tables.ts";

/** Each leaves up to a megabyte behind, and a new DuckDB costs one query that reads its footers again. */
export const MAX_GONE_FILES = 50;

interface Generation {
  instance: Promise<DuckDBInstance>;
  shared: SharedTables;
  hasSketchFunction: boolean;
  /** Settles once every connection that was asked for is made. */
  connected: Promise<unknown>;
}

/**
 * The DuckDB that queries share. It caches the footers and pages of every file that it reads, also of those that
 * have since been merged away, and cannot be told to forget them. So it is replaced once enough have gone.
 */
export class QueryDatabase {
  readonly #lastSeen = new Map<TableName, Set<string>>();
  #goneFiles = 0;
  #current: Generation | undefined;

  async connect(visible: Visible): Promise<{ connection: DuckDBConnection; generation: Generation }> {
    this.#countGone(visible);
    const closing = this.#goneFiles >= MAX_GONE_FILES && this.close();
    const generation = (this.#current ??= {
      instance: openDuckDB(),
      shared: new SharedTables(),
      hasSketchFunction: false,
      connected: Promise.resolve(),
    });
    const connecting = generation.instance.then((instance) => instance.connect());
    generation.connected = Promise.allSettled([generation.connected, connecting]).then(() => undefined);
    const [connection] = await Promise.all([connecting, closing]);
    return { connection, generation };
  }

  /** A query that is running keeps its DuckDB alive through its connection. */
  async close(): Promise<void> {
    const last = this.#current;
    [this.#current, this.#goneFiles] = [undefined, 0];
    await last?.connected;
    (await last?.instance)?.closeSync();
  }

  #countGone(visible: Visible): void {
    for (const [table, bundles] of visible) {
      const paths = new Set(bundles.flatMap(({ files }) => files.map(({ path }) => path)));
      for (const path of this.#lastSeen.get(table) ?? []) if (!paths.has(path)) this.#goneFiles++;
      this.#lastSeen.set(table, paths);
    }
  }
}
