// Finds the few events whose id may be there twice, so that reports need not compare the ids of all others.
// Two ids with one hash cost only time, because the report still compares the ids themselves.
import { DAY_MS } from "../../events/time.ts";
import type { Rollup, Slice } from "../warehouse.ts";
import { filesIn, type Bundle } from "./bundles.ts";
import { DUCKDB_DIALECT } from "./dialect.ts";
import type { Read } from "./duckdb.ts";
import { REPEATS_STEM, stemOf } from "./rollup-files.ts";
import { parquetAt, rowsIn } from "./rows-in.ts";
import type { Shelf } from "./shelf.ts";

const KEY = DUCKDB_DIALECT.keyOf(["site", "user_id", "event_id"]);

export const IDS: Rollup = {
  name: "ids",
  table: "events",
  grainMs: DAY_MS,
  sql: (rows) => `SELECT ${KEY} AS key FROM ${rows}`,
};

const listOf = (bundles: readonly Bundle[]) => `[${bundles.map(({ id }) => `'${id}'`).join(", ")}]::TEXT[]`;
const isIn = (bundles: readonly Bundle[]) => `bundle IN (SELECT unnest(${listOf(bundles)}))`;

/**
 * A query for a list of repeats: the `copies` of each repeated `key` in each `bundle`, and a row with no key for every
 * bundle that was compared. It compares only the `needed` bundles that the kept list lacks. `all` are those that count.
 */
export async function listOfRepeats(needed: Bundle[], all: Bundle[], shelf: Shelf, read: Read) {
  const path = await shelf.take([...shelf.paths.keys()].find((stem) => stem.startsWith(REPEATS_STEM)) ?? "");
  const kept = path && `FROM ${parquetAt([path])} WHERE ${isIn(all)}`;
  const compared = new Set(kept ? (await read(`SELECT bundle ${kept} AND key IS NULL`)).flat() : []);
  const fresh = needed.filter(({ id }) => !compared.has(id));
  const old = fresh.length > 0 ? needed.filter(({ id }) => compared.has(id)) : [];
  // The join holds only the fresh keys in memory, so a small file costs one quick pass over the old ones.
  return `
    WITH fresh AS MATERIALIZED (${await keysIn(fresh, shelf)}),
    met AS MATERIALIZED (${await keysIn(old, shelf, "key IN (SELECT key FROM fresh)")}),
    twice AS (SELECT key FROM (FROM fresh UNION ALL FROM met) GROUP BY key HAVING count(*) > 1),
    found AS (
      SELECT (${listOf(fresh)})[place] AS bundle, key, count(*) AS copies FROM fresh SEMI JOIN twice USING (key) GROUP BY ALL
      UNION SELECT (${listOf(old)})[place], key, count(*) FROM met GROUP BY ALL
      ${kept ? `UNION ${kept} AND key IS NOT NULL` : ""}
    )
    (FROM found QUALIFY sum(copies) OVER (PARTITION BY key) > 1)
    UNION ALL SELECT unnest(${listOf(needed)}), NULL, NULL`;
}

/** A query for the `key` of each event, and the `place` of its bundle, from 1. */
async function keysIn(bundles: Bundle[], shelf: Shelf, where = "TRUE"): Promise<string> {
  const paths = await Promise.all(bundles.map((bundle) => shelf.take(stemOf(IDS, bundle))));
  const placed = bundles.map((bundle, n) => ({ bundle, place: n + 1, path: paths[n] }));
  const rolled = placed.flatMap(({ path, place }) => (path ? { path, place } : []));
  const raw = placed.flatMap(({ bundle, place, path }) =>
    path ? [] : bundle.files.map((file) => ({ ...file, place })),
  );
  const placeIn = (files: { place: number }[]) =>
    `, ([${files.map(({ place }) => place).join()}]::INT[])[file_index::INT + 1] AS place`;
  const parts = [
    ...(rolled.length > 0
      ? [`SELECT key ${placeIn(rolled)} FROM ${parquetAt(rolled.map(({ path }) => path))} WHERE ${where}`]
      : []),
    ...(raw.length > 0
      ? [`SELECT ${KEY} AS key, place FROM (${rowsIn("events", raw, placeIn(raw))}) WHERE ${where}`]
      : []),
  ];
  return parts.join(" UNION ALL ") || "SELECT 0::UBIGINT AS key, 0 AS place WHERE false";
}

/** What a list of repeats says about each bundle. */
export class Repeats {
  static readonly NONE = new Repeats("", new Map());
  readonly #table: string;
  readonly #digests: Map<string, string>;

  private constructor(table: string, digests: Map<string, string>) {
    this.#table = table;
    this.#digests = digests;
  }

  /** `table` holds the rows of `listOfRepeats`. */
  static async in(table: string, read: Read): Promise<Repeats> {
    const rows = await read(`SELECT bundle, sum(key) FROM ${table} WHERE key IS NOT NULL GROUP BY bundle`);
    return new Repeats(table, new Map(rows.map(([bundle = "", digest = ""]) => [bundle, digest])));
  }

  /** The stem of the bundle's rollup, which changes when another of its ids is repeated. None for a rollup of no rows. */
  stemOf(rollup: Rollup, bundle: Bundle): string | undefined {
    const digest = rollup.ids && this.#digests.get(bundle.id);
    return rollup.ids === "repeated" && !digest ? undefined : stemOf(rollup, bundle, digest);
  }

  /** A query for the rows of these bundles: all, those whose id is there once, or the others. */
  rowsIn({ table, ids }: Pick<Slice, "table" | "ids">, bundles: readonly Bundle[]): string {
    const mixed = ids ? bundles.filter(({ id }) => this.#digests.has(id)) : [];
    const clean = ids === "repeated" ? [] : bundles.filter((bundle) => !mixed.includes(bundle));
    const ofClean = rowsIn(table, filesIn(clean));
    return mixed.length === 0
      ? ofClean
      : `${ofClean} UNION ALL ${this.among(rowsIn(table, filesIn(mixed)), ids, mixed)}`;
  }

  /** Likewise, given a query for all rows of the bundles. */
  among(rows: string, ids: Slice["ids"], bundles: readonly Bundle[]): string {
    if (!ids || (ids === "single" && !bundles.some(({ id }) => this.#digests.has(id)))) return rows;
    const keys = `SELECT key FROM ${this.#table} WHERE ${isIn(bundles)}`;
    return `FROM (${rows}) ${ids === "single" ? "ANTI" : "SEMI"} JOIN (${keys}) ON key = ${KEY}`;
  }
}
