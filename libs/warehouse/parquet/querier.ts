import type { DuckDBConnection, DuckDBResult } from "@duckdb/node-api";
import type { Query, Result, Value } from "../warehouse.ts";
import { digestOf } from "./digest.ts";
import { interruptible, readerOf, type Read } from "./duckdb.ts";
import { KeptResults } from "./kept-results.ts";
import type { Layout, Visible } from "./layout.ts";
import { QueryDatabase } from "./query-database.ts";
import { listOfRepeats, Repeats } from "./repeats.ts";
import { definitionsOf } from "./rolled-rows.ts";
import type { RollupFiles } from "./rollup-files.ts";
import { Shelf } from "./shelf.ts";
import { SKETCH_FUNCTION, sketchFunction } from "./sketch-function.ts";
import { statementOf, type Statement } from "./statement.ts";
import { toValue } from "./values.ts";
import { viewsOf, type View } from "./views.ts";

/** Runs queries over the Parquet files, each on a connection of its own. */
export class Querier {
  readonly #layout: Layout;
  readonly #rollups: RollupFiles;
  readonly #results = new KeptResults();
  readonly #database = new QueryDatabase();

  constructor(layout: Layout, rollups: RollupFiles) {
    this.#layout = layout;
    this.#rollups = rollups;
  }

  async query(query: Query): Promise<Result> {
    const { sql, parameters, slices, steps, signal } = query;
    const { views, visible } = await viewsOf(this.#layout, query);
    const runWith = (shelf: Shelf) => this.#run(query, views, visible, shelf);
    const runRaw = () => runWith(new Shelf(this.#rollups, new Map()));
    // Only a report has slices. A user's own query may ask for the time, or for chance.
    if (!slices) return runRaw();
    const read = views.map((view) => [view.name, view.bundles.map(({ id }) => id)]);
    return this.#results.of(digestOf(sql, parameters, steps, slices, read), async () => {
      const shelf = new Shelf(this.#rollups, await this.#rollups.list());
      return runWith(shelf).catch((error: unknown) => {
        if (signal?.aborted || !shelf.isUsed) throw error;
        // A rollup may be removed while it is read.
        return runRaw();
      });
    });
  }

  close(): Promise<void> {
    return this.#database.close();
  }

  async #run(query: Query, views: View[], visible: Visible, shelf: Shelf): Promise<Result> {
    const { connection, generation } = await this.#database.connect(visible);
    const read = readerOf(connection, query.signal);
    const releases: (() => void)[] = [];
    const hold = async (key: string, make: (table: string) => Promise<unknown>) => {
      const { name, release } = await generation.shared.hold(key, make);
      releases.push(release);
      return name;
    };
    const share = (sql: string) => hold(digestOf(sql), (table) => read(`CREATE TABLE ${table} AS ${sql}`));
    try {
      await generation.shared.dropOld(connection);
      const repeats = await repeatsIn(views, visible, { shelf, read, share });
      const definitions = await definitionsOf(views, { shelf, repeats, share });
      const execute = ({ sql, parameters }: Statement) =>
        interruptible(connection, query.signal, () => connection.run(sql, parameters));
      for (const { name, sql } of query.steps ?? []) {
        const step = statementOf(sql, query, definitions);
        const make = (table: string) => execute({ ...step, sql: `CREATE TABLE ${table} AS ${step.sql}` });
        definitions.set(name, `FROM ${await hold(digestOf(step), make)}`);
      }
      if (!query.slices)
        await connection.run(
          Array.from(definitions, ([name, rows]) => `CREATE TEMPORARY VIEW ${name} AS ${rows};`).join(""),
        );
      if (query.sql.toLowerCase().includes(SKETCH_FUNCTION) && !generation.hasSketchFunction) {
        connection.registerScalarFunction(sketchFunction());
        generation.hasSketchFunction = true;
      }
      // Not streamed: DuckDB ends a stream that fails half way as if it were complete.
      const result = await execute(statementOf(query.sql, query, query.slices && definitions));
      return { columns: result.deduplicatedColumnNames(), batches: batchesOf(result, connection) };
    } catch (error) {
      connection.closeSync();
      throw error;
    } finally {
      for (const release of releases) release();
    }
  }
}

async function repeatsIn(
  views: View[],
  visible: Visible,
  { shelf, read, share }: { shelf: Shelf; read: Read; share: (sql: string) => Promise<string> },
): Promise<Repeats> {
  const split = new Set(views.flatMap(({ ids, bundles }) => (ids ? bundles : [])));
  if (split.size === 0) return Repeats.NONE;
  const all = visible.get("events") ?? [];
  const needed = all.filter((bundle) => split.has(bundle));
  return Repeats.in(await share(await listOfRepeats(needed, all, shelf, read)), read);
}

async function* batchesOf(result: DuckDBResult, connection: DuckDBConnection): AsyncGenerator<Value[][]> {
  try {
    yield* result.yieldConvertedRows(toValue);
  } finally {
    connection.closeSync();
  }
}
