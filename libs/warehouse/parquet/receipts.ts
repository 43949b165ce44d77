import { rm } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import type { Manifest } from "../../batches/manifest.ts";
import { padded } from "../../batches/names.ts";
import { isSpan } from "../../batches/series.ts";
import { createFile, entriesOf } from "../../files/disk.ts";
import { FolderFiles } from "../../files/folder-files.ts";
import { JsonFormat } from "../../files/json-file.ts";
import { Loaded, loadedInPart, nameOfRun, runOf, runsIn, type Run } from "../loaded.ts";
import { Listings, namesIn } from "./listings.ts";

const RECEIPT = new JsonFormat(1, z.object({ manifestId: z.string() }));
/** Stands for the receipts of the numbers in its name. */
const FOLD = new JsonFormat(1, z.object({}));
const FOLDS = "folded";

export interface StreamLoads {
  loaded: Loaded;
  isUndone: boolean;
}

/** Which manifests are loaded. A stream's name is as in the names of its files. */
export class Receipts {
  readonly #root: string;
  readonly #files: FolderFiles;
  readonly #single = new Listings(receiptsIn, { isSteady: false });
  readonly #folds = new Listings(receiptsIn);

  constructor(warehouseFolder: string) {
    this.#root = join(warehouseFolder, "receipts");
    this.#files = new FolderFiles(warehouseFolder);
  }

  async has(manifest: Manifest): Promise<boolean> {
    const stream = encodeURIComponent(manifest.stream);
    if (isSpan(manifest)) {
      const { loaded } = await this.of(stream);
      if (loaded.hasAll(runOf(manifest))) return true;
      if (!loaded.hasAny(runOf(manifest))) return false;
      throw loadedInPart(
        manifest,
        "Stop Tidemark and delete the warehouse's folder. The next start loads it anew.",
      );
    }
    const receipt = await RECEIPT.read(this.#files, `receipts/${stream}/${nameOf(manifest)}`);
    if (!receipt) return (await this.#foldsOf(stream)).has(manifest.number);
    if (receipt.manifestId === manifest.id) return true;
    throw new Error(
      `The warehouse holds another manifest ${manifest.number} of ${manifest.stream}: it belongs to other --files.`,
    );
  }

  async add(manifest: Manifest, draftFolder?: string): Promise<void> {
    const stream = encodeURIComponent(manifest.stream);
    if (isSpan(manifest))
      await createFile(this.#foldPath(stream, runOf(manifest)), FOLD.toBytes({}), { draftFolder });
    const bytes = RECEIPT.toBytes({ manifestId: manifest.id });
    await createFile(join(this.#root, stream, nameOf(manifest)), bytes, { draftFolder });
  }

  async of(stream: string): Promise<StreamLoads> {
    // In this order, because a fold is there before the receipts in it go.
    const { loaded, isUndone } = await this.#single.of(join(this.#root, stream));
    return { loaded: new Loaded([...loaded.runs, ...(await this.#foldsOf(stream)).runs]), isUndone };
  }

  async all(): Promise<Map<string, StreamLoads>> {
    const streams = (await entriesOf(this.#root)).filter((entry) => entry.isDirectory());
    return new Map(await Promise.all(streams.map(async ({ name }) => [name, await this.of(name)] as const)));
  }

  /** Puts one file for each run of numbers in the place of the receipts that are spare. Changes no answer. */
  async fold(stream: string, isSpare: (number: number) => boolean, draftFolder: string): Promise<void> {
    const folder = join(this.#root, stream);
    const spare = runsIn(await namesIn(folder)).filter(([number]) => isSpare(number));
    const folds = runsIn(await namesIn(join(folder, FOLDS)));
    const changed = new Loaded([...spare, ...folds]);
    const runs = (await this.of(stream)).loaded.runs.filter((run) => changed.hasAny(run));
    if (spare.length === 0 && folds.length === runs.length) return;
    for (const run of runs) await createFile(this.#foldPath(stream, run), FOLD.toBytes({}), { draftFolder });
    const isInside = ([from, to]: Run) =>
      runs.some(([first, last]) => first <= from && to <= last && to - from < last - first);
    for (const fold of folds.filter(isInside)) await rm(this.#foldPath(stream, fold), { force: true });
    for (const [number] of spare) await rm(join(folder, `${padded(number)}.json`), { force: true });
  }

  async #foldsOf(stream: string): Promise<Loaded> {
    return (await this.#folds.of(join(this.#root, stream, FOLDS))).loaded;
  }

  #foldPath(stream: string, run: Run): string {
    return join(this.#root, stream, FOLDS, `${nameOfRun(run)}.json`);
  }
}

function receiptsIn(names: string[]): StreamLoads {
  return { loaded: new Loaded(runsIn(names)), isUndone: names.some((name) => name.endsWith(".undo.json")) };
}

function nameOf({ number, isUndo }: Manifest): string {
  return `${padded(number)}${isUndo ? ".undo" : ""}.json`;
}
