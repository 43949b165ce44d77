import { listStreams, listManifests, requireManifest } from "../../libs/batches/manifest.ts";
import { IMPORT_PREFIX } from "../../libs/batches/names.ts";
import { messageOf } from "../../libs/errors/errors.ts";
import type { Files } from "../../libs/files/files.ts";
import { Loader, type LoadTarget } from "./loader.ts";

/**
 * Loads the manifests of every stream that the warehouse lacks. Only the first sweep looks at the past: a later one
 * costs two listings, and one read for each stream that is not an import.
 */
export class Sweeper {
  readonly #files: Files;
  readonly #warehouse: LoadTarget;
  readonly #now: () => number;
  readonly #loaders = new Map<string, Loader>();
  /** The last manifest of each import that is known to be loaded. */
  readonly #imports = new Map<string, number>();
  #running: Promise<string[]> | undefined;

  constructor(files: Files, warehouse: LoadTarget, now: () => number) {
    this.#files = files;
    this.#warehouse = warehouse;
    this.#now = now;
  }

  /** Gives a sentence for each stream that is still not loaded in full. A call during a sweep joins it. */
  sweep(): Promise<string[]> {
    return (this.#running ??= this.#sweepAll().finally(() => (this.#running = undefined)));
  }

  /** One for each stream that is not an import, and the same one each time. */
  async loaders(): Promise<Loader[]> {
    for (const stream of await listStreams(this.#files)) {
      if (stream.startsWith(IMPORT_PREFIX) || this.#loaders.has(stream)) continue;
      this.#loaders.set(stream, new Loader(this.#files, this.#warehouse, stream, this.#now));
    }
    return [...this.#loaders.values()];
  }

  async #sweepAll(): Promise<string[]> {
    const problems: string[] = [];
    for (const loader of await this.loaders()) {
      await loader.load().catch((error: unknown) => problems.push(messageOf(error)));
    }
    for (const [stream, numbers] of await listManifests(this.#files, IMPORT_PREFIX)) {
      // Only the last counts: after an undo, the parts of the first are gone.
      const last = Math.max(...numbers);
      await this.#loadImport(stream, last).catch((error: unknown) =>
        problems.push(`Manifest ${last} of ${stream} is not loaded: ${messageOf(error)}`),
      );
    }
    return problems;
  }

  async #loadImport(stream: string, number: number): Promise<void> {
    if (this.#imports.get(stream) === number) return;
    if (!(await this.#warehouse.loaded(stream)).has(number)) {
      await this.#warehouse.load(await requireManifest(this.#files, stream, number));
    }
    this.#imports.set(stream, number);
  }
}
