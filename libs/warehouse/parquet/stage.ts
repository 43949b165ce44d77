import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Part } from "../../batches/manifest.ts";
import type { Files } from "../../files/files.ts";
import { ScratchFile, type Stretch } from "../../files/scratch-file.ts";
import { OneAtATime } from "../../promises/one-at-a-time.ts";
import type { DayFile } from "./convert.ts";

/** Parts that are converted ahead of their manifest, on another core, and wait where no query can see them. */
export class Stage {
  readonly #files: Files;
  readonly #scratch: ScratchFile;
  readonly #staged = new Map<string, Promise<(Stretch & { date: string })[]>>();
  readonly #conversions = new OneAtATime();
  #thread: Worker | undefined;
  #isClosed = false;

  constructor(files: Files, scratchFolder: string) {
    this.#files = files;
    this.#scratch = new ScratchFile(scratchFolder);
  }

  add(part: Part): void {
    // Whoever takes the part gets the failure.
    const staged = this.#conversions.run(() => this.#convert(part));
    this.#staged.set(part.name, staged);
  }

  has(part: Part): boolean {
    return this.#staged.has(part.name);
  }

  async *take(part: Part): AsyncGenerator<DayFile> {
    const staged = this.#staged.get(part.name);
    this.#staged.delete(part.name);
    for (const file of (await staged) ?? []) yield { date: file.date, bytes: await this.#scratch.read(file) };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#conversions.idle();
    await this.#thread?.terminate();
    await this.#scratch.close();
  }

  async #convert(part: Part): Promise<(Stretch & { date: string })[]> {
    if (this.#isClosed) throw new Error("The warehouse is closed.");
    const bytes = await this.#files.read(part.name);
    this.#thread ??= new Worker(new URL("convert-thread.js", import.meta.url)).once(
      "error",
      () => (this.#thread = undefined),
    );
    this.#thread.postMessage({ part, bytes });
    const [files] = (await once(this.#thread, "message")) as [DayFile[]];
    const stretches = [];
    for (const { date, bytes } of files) stretches.push({ date, ...(await this.#scratch.append(bytes)) });
    return stretches;
  }
}
