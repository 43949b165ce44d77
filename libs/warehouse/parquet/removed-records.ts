// Counts the removed rows that no data file's name can, so that the tables can still be set against the manifests.
import { rename } from "node:fs/promises";
import { dirname, join } from "node:path";
import { z } from "zod";
import type { Manifest } from "../../batches/manifest.ts";
import { padded } from "../../batches/names.ts";
import { makeFolder, syncFolder, writeSynced } from "../../files/disk.ts";
import { FolderFiles } from "../../files/folder-files.ts";
import { JsonFormat } from "../../files/json-file.ts";
import { TABLE_NAMES } from "../../tables/tables.ts";
import type { Loaded } from "../loaded.ts";
import type { RowCount } from "../warehouse.ts";

const counts = z.array(z.object({ stream: z.string(), table: z.enum(TABLE_NAMES), removed: z.number() }));
const expired = z.object({
  /** Of all that retention has ever dropped. */
  counts,
  /** Paths of files that are in the counts and no longer in the tables, but may still be on the disk. */
  dropping: z.array(z.string()),
});
const EXPIRED = new JsonFormat(1, expired);
const LACKING = new JsonFormat(1, z.object({ counts }));
const EXPIRED_NAME = "removed/expired.json";

export type Expired = z.infer<typeof expired>;
export type RemovedCount = Omit<RowCount, "held">;

/** Each record is replaced whole, out of the folder of a turn that no other writer of it can have. */
export class RemovedRecords {
  readonly #root: string;
  readonly #files: FolderFiles;

  constructor(warehouseFolder: string) {
    this.#root = warehouseFolder;
    this.#files = new FolderFiles(warehouseFolder);
  }

  async expired(): Promise<Expired> {
    return (await EXPIRED.read(this.#files, EXPIRED_NAME)) ?? { counts: [], dropping: [] };
  }

  setExpired(record: Expired, turn: string): Promise<void> {
    return this.#replace(EXPIRED_NAME, EXPIRED.toBytes(record), turn);
  }

  /** The rows that the parts of these loads had lost by then. */
  async lacking(stream: string, loaded: Loaded): Promise<RemovedCount[]> {
    const folder = lackingFolder(stream);
    const found = [];
    for (const name of await this.#files.list(folder)) {
      if (loaded.has(parseInt(name.slice(folder.length))))
        found.push(...(await LACKING.require(this.#files, name)).counts);
    }
    return found;
  }

  setLacking({ stream, number }: Manifest, counts: RemovedCount[], turn: string): Promise<void> {
    return this.#replace(`${lackingFolder(stream)}${padded(number)}.json`, LACKING.toBytes({ counts }), turn);
  }

  async #replace(name: string, bytes: Buffer, turn: string): Promise<void> {
    const [draft, path] = [join(turn, "record.draft"), join(this.#root, name)];
    await writeSynced(draft, bytes);
    await makeFolder(dirname(path));
    await rename(draft, path);
    await syncFolder(dirname(path));
  }
}

function lackingFolder(stream: string): string {
  return `removed/before-load/${encodeURIComponent(stream)}/`;
}
