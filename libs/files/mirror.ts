import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { inBatchesOf } from "../tables/in-batches.ts";
import { allDone } from "./all-done.ts";
import { unlessGone } from "./disk.ts";
import { FolderFiles } from "./folder-files.ts";

const FILES_AT_ONCE = 16;

/** Keeps a copy level with a folder whose files are only ever made, replaced or removed whole. */
export class Mirror {
  readonly #root: string;
  readonly #copy: FolderFiles;
  /** Of each file that is copied, what tells it from one that takes its name. */
  readonly #stamps = new Map<string, string>();

  constructor(from: string, to: string) {
    this.#root = from;
    this.#copy = new FolderFiles(to);
  }

  /** Copies what is new. True if nothing was, so that the copy is the folder as of one moment. */
  async update(): Promise<boolean> {
    const names = new Set([...this.#stamps.keys(), ...(await new FolderFiles(this.#root).list(""))]);
    let wasLevel = true;
    for (const batch of inBatchesOf(FILES_AT_ONCE, names)) {
      const wereLevel = await allDone(batch.map((name) => this.#level(name)));
      if (wereLevel.includes(false)) wasLevel = false;
    }
    return wasLevel;
  }

  async #level(name: string): Promise<boolean> {
    const path = join(this.#root, name);
    const found = await unlessGone(stat(path));
    const stamp = found && [found.ino, found.size, found.mtimeMs].join();
    if (stamp !== undefined && stamp === this.#stamps.get(name)) return true;

    if (this.#stamps.delete(name)) await this.#copy.remove(name);
    const bytes = await unlessGone(readFile(path));
    if (!bytes || stamp === undefined) return false;
    await this.#copy.create(name, bytes);
    this.#stamps.set(name, stamp);
    return false;
  }
}
