import { NewerFormatError } from "../errors/format-version.ts";
import type { Files } from "../files/files.ts";
import { sha256Of } from "../files/sha256.ts";
import type { TableName } from "../tables/tables.ts";
import { AvroWriter, type AvroBlock, type AvroFile } from "./avro.ts";
import type { Part } from "./manifest.ts";
import { partName } from "./names.ts";
import type { Origin, PartNotes } from "./part-notes.ts";
import { FULL_BYTES, openPart } from "./parts.ts";

/** Copying a part this large would save few files. */
const LARGE_ROWS = 20_000;

interface Unpacked {
  file: AvroFile;
  blocks: AvroBlock[];
}

/** The rows of consecutive parts of one table and schema. */
class Copy {
  readonly schema: string;
  readonly writer: AvroWriter;
  readonly notes: PartNotes = { removed: [], origins: [] };
  /** As published. */
  rows = 0;

  constructor(table: TableName, schema: string) {
    this.schema = schema;
    this.writer = new AvroWriter(table, schema);
  }

  add({ file, blocks }: Unpacked, origin: Origin): void {
    for (const block of blocks) this.writer.addEncoded(block);
    for (const [from, to] of file.notes.removed) this.notes.removed.push([this.rows + from, this.rows + to]);
    this.notes.origins.push(origin);
    this.rows += origin.rows;
  }
}

/** Makes a span's parts of those of its manifests. A table's rows keep their order, and no part is split. */
export class SpanParts {
  readonly #files: Files;
  readonly #stream: string;
  readonly #label: string;
  readonly #open = new Map<TableName, Copy>();
  readonly #parts: Part[] = [];
  readonly #written: string[] = [];
  /** Of each file that has been copied. */
  readonly #digests = new Map<string, string>();

  constructor(files: Files, stream: string, label: string) {
    this.#files = files;
    this.#stream = stream;
    this.#label = label;
  }

  /** A part that is missing or damaged is named as it is: it holds up nothing, and can still be restored. */
  async add(part: Part, origin: Origin): Promise<void> {
    const { table } = part;
    const found = part.rows < LARGE_ROWS ? await this.#read(part) : undefined;
    const open = this.#open.get(table);
    if (open && (open.schema !== found?.file.schema || open.writer.sizeBytes >= FULL_BYTES))
      await this.#write(table, open);
    if (!found) return void this.#parts.push({ ...part, origin });
    const copy = this.#open.get(table) ?? new Copy(table, found.file.schema);
    this.#open.set(table, copy);
    copy.add(found, origin);
  }

  /** Nothing if a file has changed since it was copied: the copy could hold rows that were erased. */
  async finish(): Promise<Part[] | undefined> {
    for (const [table, copy] of this.#open) await this.#write(table, copy);
    for (const [name, digest] of this.#digests) {
      const bytes = await this.#files.read(name);
      if (!bytes || sha256Of(bytes) !== digest) return undefined;
    }
    return this.#parts;
  }

  /** Only while no span can name them. */
  async discard(): Promise<void> {
    for (const name of this.#written) await this.#files.remove(name);
  }

  async #read(part: Part): Promise<Unpacked | undefined> {
    const bytes = part.isExpired ? undefined : await this.#files.read(part.name);
    try {
      const [file, blocks]: [AvroFile, AvroBlock[]] = [openPart(part, bytes), []];
      for await (const block of file.blocks()) blocks.push(block);
      if (bytes) this.#digests.set(part.name, sha256Of(bytes));
      return { file, blocks };
    } catch (error) {
      if (error instanceof NewerFormatError) throw error;
      return undefined;
    }
  }

  async #write(table: TableName, { writer, notes, rows }: Copy): Promise<void> {
    const name = partName(this.#stream, table, `${this.#label}-${this.#written.length}`);
    this.#written.push(name);
    this.#open.delete(table);
    await this.#files.create(name, await writer.finish(notes));
    this.#parts.push({ table, name, rows });
  }
}
