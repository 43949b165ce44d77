import { readFile, rm, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { createFile, entriesOf, replaceFile, unlessGone } from "./disk.ts";
import { removeLeftovers } from "./leftovers.ts";
import type { Files } from "./files.ts";

export class FolderFiles implements Files {
  readonly #root: string;

  constructor(root: string) {
    this.#root = resolve(root);
  }

  create(name: string, bytes: Uint8Array): Promise<boolean> {
    return createFile(join(this.#root, name), bytes);
  }

  replace(name: string, expected: Uint8Array, bytes: Uint8Array): Promise<boolean> {
    return replaceFile(join(this.#root, name), expected, bytes);
  }

  read(name: string): Promise<Buffer | undefined> {
    return unlessGone(readFile(join(this.#root, name)));
  }

  async writtenAtMs(name: string): Promise<number | undefined> {
    return (await unlessGone(stat(join(this.#root, name))))?.mtimeMs;
  }

  async list(prefix: string): Promise<string[]> {
    const names: string[] = [];
    const visit = async (folder: string): Promise<void> => {
      for (const entry of await entriesOf(join(this.#root, folder))) {
        const name = folder + entry.name;
        if (!name.startsWith(prefix)) continue;
        if (entry.isDirectory()) await visit(`${name}/`);
        else names.push(name);
      }
    };
    await visit(prefix.slice(0, prefix.lastIndexOf("/") + 1));
    return names.sort();
  }

  async folders(folder: string): Promise<string[]> {
    const entries = await entriesOf(join(this.#root, folder));
    return entries.flatMap((entry) => (entry.isDirectory() ? [entry.name] : [])).sort();
  }

  uriOf(name: string): string {
    return pathToFileURL(join(this.#root, name)).href;
  }

  remove(name: string): Promise<void> {
    return rm(join(this.#root, name), { force: true });
  }

  removeDrafts(beforeMs: number): Promise<void> {
    return removeLeftovers(this.#root, beforeMs, { isDeep: true });
  }
}
