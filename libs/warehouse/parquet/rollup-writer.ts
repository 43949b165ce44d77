import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { IMPORT_PREFIX } from "../../batches/names.ts";
import type { Rollup } from "../warehouse.ts";
import type { Bundle } from "./bundles.ts";
import { DUCKDB_DIALECT } from "./dialect.ts";
import { digestOf } from "./digest.ts";
import { duckdb } from "./duckdb-api.ts";
import type { Read } from "./duckdb.ts";
import { listOfRepeats, Repeats } from "./repeats.ts";
import { REPEATS_STEM, type RollupFiles } from "./rollup-files.ts";
import { parquetAt, rowsIn } from "./rows-in.ts";
import type { Shelf } from "./shelf.ts";

/** Writes the rollups that are not on the shelf. */
export class RollupWriter {
  /** All that it was asked for. */
  readonly stems = new Set<string>();
  readonly #files: RollupFiles;
  readonly #shelf: Shelf;
  readonly #read: Read;

  constructor(files: RollupFiles, shelf: Shelf, read: Read) {
    this.#files = files;
    this.#shelf = shelf;
    this.#read = read;
  }

  /** The rollups are all of the bundle's table. */
  async rollUp(rollups: Rollup[], bundle: Bundle, repeats: Repeats): Promise<void> {
    const missing = rollups.flatMap((rollup) => {
      const stem = repeats.stemOf(rollup, bundle);
      if (stem) this.stems.add(stem);
      return stem && !this.#shelf.paths.has(stem) ? { rollup, stem } : [];
    });
    const [first] = missing;
    if (!first) return;
    let rows = rowsIn(first.rollup.table, bundle.files);
    // A running stream's files are so small that opening them is most of the work, so that is done once.
    if (missing.length > 1 && bundle.files.length > 1 && !bundle.stream.startsWith(IMPORT_PREFIX)) {
      await this.#read(`CREATE OR REPLACE TABLE bundle AS ${rows}`);
      rows = "FROM bundle";
    }
    for (const { rollup, stem } of missing) {
      const sql = rollup.sql(`(${repeats.among(rows, rollup.ids, [bundle])})`, DUCKDB_DIALECT);
      const path = await this.#write(stem, `FROM (${sql}) ${rollup.order ? `ORDER BY ${rollup.order}` : ""}`);
      // Whatever removes rows deletes their files first, so either it finds this file, or this finds the data gone.
      if (!bundle.files.every((file) => existsSync(file.path))) await rm(path, { force: true });
    }
  }

  async findRepeats(bundles: Bundle[]): Promise<Repeats> {
    const stem = REPEATS_STEM + digestOf(bundles.map(({ id }) => id));
    const path =
      (await this.#shelf.take(stem)) ??
      (await this.#write(stem, await listOfRepeats(bundles, bundles, this.#shelf, this.#read)));
    this.stems.add(stem);
    return Repeats.in(parquetAt([path]), this.#read);
  }

  async #write(stem: string, sql: string): Promise<string> {
    const path = await this.#files.add(stem, (draft) =>
      this.#read(`COPY (${sql}) TO ${duckdb.quotedString(draft)} (FORMAT parquet, COMPRESSION lz4_raw)`),
    );
    this.#shelf.paths.set(stem, path);
    return path;
  }
}
