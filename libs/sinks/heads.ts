import { listManifests, listStreams } from "../batches/manifest.ts";
import { IMPORT_PREFIX } from "../batches/names.ts";
import { Series } from "../batches/series.ts";
import type { Files } from "../files/files.ts";

/** Follows the number of each stream's last manifest, without listing the long series again. */
export class Heads {
  readonly #files: Files;
  readonly #series = new Map<string, Series>();

  constructor(files: Files) {
    this.#files = files;
  }

  async read(): Promise<Map<string, number>> {
    const heads = new Map<string, number>();
    for (const stream of await listStreams(this.#files)) {
      if (stream.startsWith(IMPORT_PREFIX)) continue;
      const series = this.#series.get(stream) ?? new Series(this.#files, stream);
      this.#series.set(stream, series);
      heads.set(stream, (await series.latest())?.number ?? 0);
    }
    for (const [stream, numbers] of await listManifests(this.#files, IMPORT_PREFIX))
      heads.set(stream, Math.max(...numbers));
    return heads;
  }
}
