import { isDeepStrictEqual } from "node:util";
import type { Files } from "../files/files.ts";
import { MANIFEST_FORMAT, PLAIN_MANIFEST_FORMAT, type Manifest } from "./manifest-format.ts";
import { manifestName, manifestsPrefix, spanName, spansPrefix } from "./names.ts";

export function isSpan({ firstNumber }: Manifest): boolean {
  return firstNumber !== undefined;
}

export function firstNumberOf({ firstNumber, number }: Manifest): number {
  return firstNumber ?? number;
}

/** The file that it is kept in. */
export function nameOfManifest({ stream, firstNumber, number }: Manifest): string {
  return firstNumber === undefined ? manifestName(stream, number) : spanName(stream, firstNumber);
}

/**
 * A stream's standing manifests: spans from number 1 on, then single ones, of which the last is never folded.
 * A span is there before its manifests go, and stays for ever. So a single manifest counts only if no span is found
 * for it afterwards: it may be what a publisher wrote that had slept through the fold.
 */
export class Series {
  readonly #files: Files;
  readonly #stream: string;
  readonly #spanStarts = new Set<number>();
  #foldedUntil: number | undefined;
  #latest: Manifest | undefined;

  constructor(files: Files, stream: string) {
    this.#files = files;
    this.#stream = stream;
  }

  /** The last number that a span stands for, or 0. Only the first call lists them. */
  async foldedUntil(): Promise<number> {
    if (this.#foldedUntil === undefined)
      for (const start of await this.#numbersUnder(spansPrefix(this.#stream))) this.#spanStarts.add(start);
    let until = this.#foldedUntil ?? Math.max(1, ...this.#spanStarts) - 1;
    for (let span; (span = await this.#spanFrom(until + 1)); until = span.number)
      this.#spanStarts.add(until + 1);
    return (this.#foldedUntil = Math.max(until, this.#foldedUntil ?? 0));
  }

  /** The manifest with this number, or the span that stands for it. */
  async at(number: number): Promise<Manifest | undefined> {
    if (number > (this.#foldedUntil ?? 0)) {
      const single = await MANIFEST_FORMAT.read(this.#files, manifestName(this.#stream, number));
      if (number > (await this.foldedUntil())) return single;
    }
    const span = await this.#spanFrom(
      Math.max(0, ...[...this.#spanStarts].filter((first) => first <= number)),
    );
    return span && span.number >= number ? span : undefined;
  }

  async require(number: number): Promise<Manifest> {
    const manifest = await this.at(number);
    if (manifest) return manifest;
    const name = manifestName(this.#stream, number);
    const what = number > (this.#foldedUntil ?? 0) ? `The file ${name}` : `The span that holds ${name}`;
    throw new Error(`${what} is missing. Restore it from a backup.`);
  }

  /** In order, until a number is missing. After a fold meanwhile, a span may stand for some that were given already. */
  async *from(number: number): AsyncGenerator<Manifest> {
    for (let found = await this.at(number); found; found = await this.at(found.number + 1)) yield found;
  }

  /** The first number of each standing manifest, rising, by a listing. */
  async firstNumbers(): Promise<number[]> {
    const singles = await this.#singles();
    const until = await this.foldedUntil();
    return [...this.#spanStarts, ...singles.filter((number) => number > until)].sort((a, b) => a - b);
  }

  /** Every standing manifest in order, and no number twice. One whose file is missing is left out. */
  async standing(): Promise<Manifest[]> {
    const manifests: Manifest[] = [];
    for (const number of await this.firstNumbers()) {
      const found = number > (manifests.at(-1)?.number ?? 0) && (await this.at(number));
      if (!found) continue;
      while ((manifests.at(-1)?.number ?? 0) >= firstNumberOf(found)) manifests.pop();
      manifests.push(found);
    }
    return manifests;
  }

  /** Only the first look lists them. */
  async latest(): Promise<Manifest | undefined> {
    let latest = this.#latest;
    const next = latest ? latest.number + 1 : (await this.#singles()).at(-1);
    if (next !== undefined) for await (const found of this.from(next)) latest = found;
    return (this.#latest = latest);
  }

  /** Gives the manifest that has the number afterwards: this one, that of a writer who came first, or a span. */
  async publish(draft: Manifest): Promise<Manifest> {
    const name = manifestName(this.#stream, draft.number);
    const foldedUntil = await this.foldedUntil();
    const format = foldedUntil > 0 ? MANIFEST_FORMAT : PLAIN_MANIFEST_FORMAT;
    if (draft.number > foldedUntil && (await format.create(this.#files, name, draft))) {
      if (draft.number > (await this.foldedUntil())) return draft;
      await this.#files.remove(name);
    }
    return this.require(draft.number);
  }

  /** Whether it has been folded or rewritten since it was read, after which some of its parts are gone. */
  async hasChanged(manifest: Manifest): Promise<boolean> {
    return !isDeepStrictEqual(await this.at(manifest.number), manifest);
  }

  /** Stores `next`, in the newest format. False if the file no longer holds `manifest`. */
  async rewrite(manifest: Manifest, next: Manifest): Promise<boolean> {
    const name = nameOfManifest(manifest);
    const bytes = await this.#files.read(name);
    if (!bytes || !isDeepStrictEqual(MANIFEST_FORMAT.parse(bytes, `The file ${name}`), manifest))
      return false;
    return this.#files.replace(name, bytes, MANIFEST_FORMAT.toBytes(next));
  }

  /** The files of single manifests that a span stands for. */
  async superseded(): Promise<string[]> {
    const until = await this.foldedUntil();
    const numbers = (await this.#singles()).filter((number) => number <= until);
    return numbers.map((number) => manifestName(this.#stream, number));
  }

  #spanFrom(firstNumber: number): Promise<Manifest | undefined> {
    return MANIFEST_FORMAT.read(this.#files, spanName(this.#stream, firstNumber));
  }

  #singles(): Promise<number[]> {
    return this.#numbersUnder(`${manifestsPrefix(this.#stream)}/`);
  }

  async #numbersUnder(folder: string): Promise<number[]> {
    const names = (await this.#files.list(folder)).map((name) => name.slice(folder.length));
    return names.filter((name) => /^\d{10}\.json$/.test(name)).map((name) => parseInt(name));
  }
}
