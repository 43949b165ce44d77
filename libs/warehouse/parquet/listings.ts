import { readdir, stat } from "node:fs/promises";
import { unlessGone } from "../../files/disk.ts";

/** Two changes this close may leave a folder with one time: where times are in whole seconds, and elsewhere. */
const [COARSE_TICK_MS, FINE_TICK_MS] = [2000, 50];

/** What folders hold, each read again only when it has changed. */
export class Listings<Content> {
  readonly #parse: (names: string[], folder: string) => Content;
  readonly #isSteady: boolean;
  readonly #known = new Map<string, { changedMs: number; content: Content }>();

  /** `parse` gets the names in order, hidden ones too. `isSteady` is for folders whose files replace each other. */
  constructor(parse: (names: string[], folder: string) => Content, { isSteady = true } = {}) {
    this.#parse = parse;
    this.#isSteady = isSteady;
  }

  async of(folder: string): Promise<Content> {
    const changedMs = await changedMsOf(folder);
    const known = this.#known.get(folder);
    if (known?.changedMs === changedMs) return known.content;
    const isQuiet = Date.now() - changedMs > (changedMs % 1000 === 0 ? COARSE_TICK_MS : FINE_TICK_MS);
    const names = await namesIn(folder);
    if (!isQuiet || (await changedMsOf(folder)) !== changedMs)
      return this.#parse(this.#isSteady ? await steadyNamesIn(folder, names) : names, folder);
    const content = this.#parse(names, folder);
    this.#known.set(folder, { changedMs, content });
    return content;
  }

  /** Forgets all other folders. */
  keepOnly(folders: ReadonlySet<string>): void {
    for (const folder of this.#known.keys()) if (!folders.has(folder)) this.#known.delete(folder);
  }
}

/**
 * A listing is not of one moment: it can miss both a merged file that came and an input that went.
 * One that has lost no name since the listing before it has missed nothing.
 */
async function steadyNamesIn(folder: string, first: string[]): Promise<string[]> {
  for (let before = first; ;) {
    const names = await namesIn(folder);
    const present = new Set(names);
    if (before.every((name) => present.has(name))) return names;
    before = names;
  }
}

async function changedMsOf(folder: string): Promise<number> {
  return (await stat(folder).catch(() => undefined))?.ctimeMs ?? NaN;
}

/** A missing folder is empty. */
export async function namesIn(folder: string): Promise<string[]> {
  return (await unlessGone(readdir(folder)))?.sort() ?? [];
}
