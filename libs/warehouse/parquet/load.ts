import { join } from "node:path";
import type { AvroFile } from "../../batches/avro.ts";
import type { Manifest, Part } from "../../batches/manifest.ts";
import { IMPORT_PREFIX } from "../../batches/names.ts";
import { readPart } from "../../batches/parts.ts";
import { isSpan } from "../../batches/series.ts";
import { allDone } from "../../files/all-done.ts";
import { createFile } from "../../files/disk.ts";
import type { Files } from "../../files/files.ts";
import { TABLE_NAMES, type TableName } from "../../tables/tables.ts";
import { convert, type DayFile } from "./convert.ts";
import { loadedName } from "./data-file.ts";
import type { Layout } from "./layout.ts";
import { clearUnfinished } from "./leftovers.ts";
import type { RemovedCount } from "./removed-records.ts";
import type { Stage } from "./stage.ts";

/** A part has lost rows since it was published. */
class ChangedPart extends Error {}

/**
 * Writes a manifest's files, and then its receipt. A manifest as it was published always gives the same files, so its
 * loaders work side by side and finish each other's work. A span, or parts that have lost rows, give other files under
 * the same names: their loader works alone, and first clears what others left.
 */
export class Load {
  readonly #layout: Layout;
  readonly #files: Files;
  readonly #stage: Stage;
  readonly #manifest: Manifest;

  constructor(layout: Layout, files: Files, stage: Stage, manifest: Manifest) {
    this.#layout = layout;
    this.#files = files;
    this.#stage = stage;
    this.#manifest = manifest;
  }

  async run(): Promise<void> {
    const { turns, receipts } = this.#layout;
    const { stream } = this.#manifest;
    if (await receipts.has(this.#manifest)) return;
    const alone = () => turns.take("clear", { stream }, (turn) => this.#write(turn, []));
    if (isSpan(this.#manifest)) return alone();
    await turns
      .take("load", { stream }, (turn) => this.#write(turn))
      .catch((error: unknown) => {
        if (error instanceof ChangedPart) return alone();
        throw error;
      });
  }

  /** Only a loader that works alone has a list of the rows that are `lacking`. */
  async #write(turn: string, lacking?: RemovedCount[]): Promise<void> {
    const [layout, manifest] = [this.#layout, this.#manifest];
    // Again within the turn, because rows that are loaded may have been removed since.
    if (await layout.receipts.has(manifest)) return;
    if (lacking) await clearUnfinished(layout, turn, manifest.stream);
    if (!(await this.#isUndone()))
      await allDone(TABLE_NAMES.map((table) => this.#writeTable(table, turn, lacking)));
    if (lacking?.length) await layout.removed.setLacking(manifest, lacking, turn);
    await layout.receipts.add(manifest, turn);
  }

  async #isUndone(): Promise<boolean> {
    const { stream } = this.#manifest;
    return (
      stream.startsWith(IMPORT_PREFIX) &&
      (await this.#layout.receipts.of(encodeURIComponent(stream))).isUndone
    );
  }

  async #writeTable(table: TableName, turn: string, lacking?: RemovedCount[]): Promise<void> {
    const { stream, number, imported } = this.#manifest;
    const parts = this.#manifest.parts.filter((part) => part.table === table);
    // An import's parts are large, and each may have been staged. Those of a log are small, and share files.
    const groups = imported ? parts.map((part) => [part]) : [parts];
    let piece = 0;
    for (const group of groups) {
      for await (const { date, bytes } of this.#dayFiles(table, group, lacking)) {
        const path = join(this.#layout.dayFolder(table, date), loadedName(stream, [number, piece++]));
        await createFile(path, bytes, { draftFolder: turn });
      }
    }
  }

  async *#dayFiles(table: TableName, parts: Part[], lacking?: RemovedCount[]): AsyncGenerator<DayFile> {
    const [first, second] = parts;
    if (!lacking && first && !second && this.#stage.has(first)) {
      // An erasure may have come since it was staged.
      await this.#read(first);
      yield* this.#stage.take(first);
    } else yield* convert(table, this.#readEach(parts, lacking));
  }

  async *#readEach(parts: Part[], lacking?: RemovedCount[]): AsyncGenerator<AvroFile> {
    for (const part of parts) yield await this.#read(part, lacking);
  }

  async #read(part: Part, lacking?: RemovedCount[]): Promise<AvroFile> {
    const file = await readPart(this.#files, part);
    if (file.removedRows === 0) return file;
    if (!lacking) throw new ChangedPart();
    lacking.push({ stream: this.#manifest.stream, table: part.table, removed: file.removedRows });
    return file;
  }
}
