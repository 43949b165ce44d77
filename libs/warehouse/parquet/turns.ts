// Keeps apart, across processes, the kinds of work on the warehouse that must not overlap.
//
// A turn is a folder. Its holder makes it and only then looks for others, so of two that clash at least one sees the
// other. All that the holder commits is linked or renamed out of that folder. So anyone can end a turn by taking its
// folder away, and is safe even if the holder was only paused: clocks decide who waits, and never what is right.
import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, rename, rm, stat, utimes } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { unlessGone } from "../../files/disk.ts";
import { digestOf } from "./digest.ts";
import { namesIn } from "./listings.ts";

const HEARTBEAT_MS = 2000;
const SILENT_MS = 20_000;
const [FIRST_PAUSE_MS, LAST_PAUSE_MS] = [10, 500];
const ALL_STREAMS = "all";
const ENDED = "ended";

type Kind = "load" | "clear" | "merge" | "remove" | "read";

const RULES: Record<Kind, { waitsFor: string[]; ends: string[] }> = {
  /** Loaders write the same files, and so may work side by side. */
  load: { waitsFor: ["clear"], ends: [] },
  /** Deletes files that a loader may count on. */
  clear: { waitsFor: ["clear"], ends: ["load"] },
  merge: { waitsFor: ["merge", "remove", "read"], ends: [] },
  remove: { waitsFor: ["remove"], ends: ["merge"] },
  /** For a query whose files keep being replaced under it. */
  read: { waitsFor: ["remove"], ends: ["merge"] },
};

interface Wish {
  /** Turns for different streams do not clash. */
  stream?: string;
  signal?: AbortSignal;
}

export class Turns {
  readonly #folder: string;
  /** Known to be alive, also where the disk's clock is not this machine's. */
  readonly #own = new Set<string>();

  constructor(warehouseFolder: string) {
    this.#folder = join(warehouseFolder, ".turns");
  }

  /** `work` gets the turn's folder for its drafts, and begins anew if it fails because the turn was ended. */
  async take<Result>(kind: Kind, wish: Wish, work: (folder: string) => Promise<Result>): Promise<Result> {
    const scope = scopeOf(wish.stream);
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LAST_PAUSE_MS)) {
      wish.signal?.throwIfAborted();
      const name = `${kind}.${scope}.${randomUUID()}`;
      const folder = join(this.#folder, name);
      await mkdir(folder, { recursive: true });
      const beat = () => void utimes(folder, new Date(), new Date()).catch(() => undefined);
      const heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
      this.#own.add(name);
      try {
        if (await this.#makeWay(kind, scope, name)) return await work(folder);
      } catch (error) {
        if (existsSync(folder)) throw error;
      } finally {
        clearInterval(heartbeat);
        this.#own.delete(name);
        await rm(folder, { recursive: true, force: true });
      }
      await sleep(pauseMs * (0.5 + Math.random()));
    }
  }

  /** Afterwards, no such work on the stream that had begun can commit. */
  async end(kinds: Kind[], stream: string): Promise<void> {
    for (const { name, kind } of await this.#within(scopeOf(stream)))
      if ([...kinds, ENDED].includes(kind)) await this.#end(name);
  }

  /** Those of processes that died, with their drafts. */
  async endSilent(): Promise<void> {
    for (const name of await namesIn(this.#folder)) if (await this.#isSilent(name)) await this.#end(name);
  }

  /** False if another turn has to be waited for. */
  async #makeWay(kind: Kind, scope: string, ownName: string): Promise<boolean> {
    const { waitsFor, ends } = RULES[kind];
    const others = (await this.#within(scope)).filter(({ name }) => name !== ownName);
    for (const { name, kind } of others)
      if (waitsFor.includes(kind) && !(await this.#isSilent(name))) return false;
    for (const { name, kind } of others)
      if ([...waitsFor, ...ends, ENDED].includes(kind)) await this.#end(name);
    return true;
  }

  async #within(scope: string): Promise<{ name: string; kind: string }[]> {
    return (await namesIn(this.#folder)).flatMap((name) => {
      const [kind = "", other] = name.split(".");
      return other === scope || [scope, other].includes(ALL_STREAMS) ? { name, kind } : [];
    });
  }

  async #isSilent(name: string): Promise<boolean> {
    if (this.#own.has(name)) return false;
    const found = await stat(join(this.#folder, name)).catch(() => undefined);
    return !found || Math.abs(Date.now() - found.mtimeMs) > SILENT_MS;
  }

  /** Renamed first, so that its holder cannot add to it, and can tell why it failed. */
  async #end(name: string): Promise<void> {
    const ended = join(this.#folder, name.replace(/^\w+/, ENDED));
    await unlessGone(rename(join(this.#folder, name), ended));
    await rm(ended, { recursive: true, force: true, maxRetries: 3 });
  }
}

function scopeOf(stream: string | undefined): string {
  return stream === undefined ? ALL_STREAMS : digestOf(stream);
}
