import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { hasCode } from "../errors/errors.ts";
import { FolderFiles } from "../files/folder-files.ts";

/** Keeps a copy of a folder of files level with it. Each pass copies only what is new. */
export class Mirror {
  readonly source: FolderFiles;
  readonly copy: FolderFiles;
  readonly #root: string;
  /** Of each file that is copied, what tells it from one that takes its name. */
  readonly #stamps = new Map<string, string>();

  constructor(from: string, to: string) {
    this.#root = from;
    this.source = new FolderFiles(from);
    this.copy = new FolderFiles(to);
  }

  has(name: string): boolean {
    return this.#stamps.has(name);
  }

  /** Says whether anything had changed. Names that are not wanted stay as they are in the copy. */
  async update(prefix: string, isWanted: (name: string) => boolean = () => true): Promise<boolean> {
    const names = new Set((await this.source.list(prefix)).filter(isWanted));
    const gone = [...this.#stamps.keys()].filter(
      (name) => name.startsWith(prefix) && isWanted(name) && !names.has(name),
    );
    for (const name of gone) await this.#remove(name);
    let [hasChanged, hasMissed] = [gone.length > 0, false];
    for (const name of names) {
      try {
        if (await this.#copyIfNew(name)) hasChanged = true;
      } catch (error) {
        if (!hasCode(error, "ENOENT") || (await this.source.list(name)).includes(name)) throw error;
        hasMissed = true;
      }
    }
    // A file goes only once what replaces it is there, and the listing may have been too early for that.
    if (hasMissed) await this.update(prefix, isWanted);
    return hasChanged || hasMissed;
  }

  async #copyIfNew(name: string): Promise<boolean> {
    const path = join(this.#root, name);
    const { ino, size, mtimeMs } = await stat(path);
    const stamp = [ino, size, mtimeMs].join();
    if (this.#stamps.get(name) === stamp) return false;
    const bytes = await readFile(path);
    if (this.has(name)) await this.#remove(name);
    await this.copy.create(name, bytes);
    this.#stamps.set(name, stamp);
    return true;
  }

  async #remove(name: string): Promise<void> {
    await this.copy.remove(name);
    this.#stamps.delete(name);
  }
}
