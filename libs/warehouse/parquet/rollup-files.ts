import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { mkdir, readdir, rename, rm, stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { crc32 } from "node:zlib";
import { HOUR_MS } from "../../events/time.ts";
import type { Rollup } from "../warehouse.ts";
import type { Bundle } from "./bundles.ts";
import { DUCKDB_DIALECT } from "./dialect.ts";
import { digestOf } from "./digest.ts";
import { duckdb } from "./duckdb-api.ts";

/** DuckDB's is a part, because its hashes are stored, and may change with it. */
const VERSION = digestOf(1, duckdb.version()).slice(0, 8);
const NAME = /^([^.].*)\.([0-9a-f]+)\.parquet$/;
const REPEATS = "repeats.";

/** How the name of the list of repeats begins. */
export const REPEATS_STEM = `${REPEATS}${VERSION}.`;

/** The start of a file's name, which stands for all that its rows depend on. `repeats` stands for the bundle's. */
export function stemOf(rollup: Rollup, { id, dayMs }: Bundle, repeats?: string): string {
  const digest = digestOf(VERSION, rollup.table, rollup.sql("rows", DUCKDB_DIALECT), rollup.ids, repeats);
  return `${rollup.name}.${new Date(dayMs).toISOString().slice(0, 10)}.${id}.${digest}`;
}

/** The folder of rollups, each named `STEM.CHECKSUM.parquet`. Any process may add to it, and anyone may delete from it. */
export class RollupFiles {
  readonly #folder: string;
  readonly #checks = new Map<string, { state: string; isIntact: Promise<boolean> }>();

  constructor(warehouseFolder: string) {
    this.#folder = resolve(warehouseFolder, "rollups");
  }

  /** The path for each stem. */
  async list(): Promise<Map<string, string>> {
    const paths = new Map<string, string>();
    for (const name of await this.#names()) {
      const [, stem] = NAME.exec(name) ?? [];
      if (stem) paths.set(stem, join(this.#folder, name));
    }
    const listed = new Set(paths.values());
    for (const path of this.#checks.keys()) if (!listed.has(path)) this.#checks.delete(path);
    return paths;
  }

  /** Parquet has no checksums that DuckDB reads. A file is read once for this, and removed if damaged, to be made again. */
  async isIntact(path: string): Promise<boolean> {
    const found = await stat(path).catch(() => undefined);
    if (!found) return false;
    const state = `${found.size} ${found.ctimeMs}`;
    let check = this.#checks.get(path);
    if (check?.state !== state) this.#checks.set(path, (check = { state, isIntact: verify(path) }));
    return check.isIntact;
  }

  /** Gives the path. No sync is needed, because a file that a power cut spoils fails its checksum. */
  async add(stem: string, write: (path: string) => Promise<unknown>): Promise<string> {
    await mkdir(this.#folder, { recursive: true });
    const draft = join(this.#folder, `.${stem}.${randomUUID()}`);
    try {
      await write(draft);
      const path = join(this.#folder, `${stem}.${await checksumOf(draft)}.parquet`);
      await rename(draft, path);
      return path;
    } finally {
      await rm(draft, { force: true });
    }
  }

  /** Removes all others, and the drafts of writers that died. */
  async keepOnly(stems: ReadonlySet<string>, nowMs: number): Promise<void> {
    for (const name of await this.#names()) {
      const [path, stem] = [join(this.#folder, name), NAME.exec(name)?.[1]];
      const isWanted = stem
        ? stems.has(stem)
        : await stat(path).then(
            ({ mtimeMs }) => !name.startsWith(".") || mtimeMs > nowMs - HOUR_MS,
            () => true,
          );
      if (!isWanted) await rm(path, { force: true });
    }
  }

  /** Removes whatever was made from other files than those of these days, drafts too. The list of repeats stays. */
  async keepOnlyOf(days: readonly { bundles: Bundle[] }[]): Promise<void> {
    const ids = new Set(days.flatMap(({ bundles }) => bundles.map(({ id }) => id)));
    await this.#removeEach((name) => !name.includes(REPEATS) && !name.split(".").some((id) => ids.has(id)));
  }

  removeRepeats(): Promise<void> {
    return this.#removeEach((name) => name.includes(REPEATS));
  }

  async #removeEach(isToGo: (name: string) => boolean): Promise<void> {
    for (const name of (await this.#names()).filter(isToGo))
      await rm(join(this.#folder, name), { force: true });
  }

  /** A folder that cannot be read is as good as none. */
  #names(): Promise<string[]> {
    return readdir(this.#folder).catch(() => []);
  }
}

async function verify(path: string): Promise<boolean> {
  const checksum = await checksumOf(path).catch(() => undefined);
  if (checksum === NAME.exec(basename(path))?.[2]) return true;
  await rm(path, { force: true }).catch(() => undefined);
  return false;
}

async function checksumOf(path: string): Promise<string> {
  let checksum = 0;
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 }))
    checksum = crc32(chunk as Buffer, checksum);
  return checksum.toString(16);
}
