import { allDone } from "../files/all-done.ts";
import type { Files } from "../files/files.ts";
import type { Row, RowSink, TableName } from "../tables/tables.ts";
import { AvroWriter, emptiedAvro, openAvro, type AvroFile } from "./avro.ts";
import type { Part } from "./manifest.ts";
import { partName } from "./names.ts";

/** Before compression. */
export const FULL_BYTES = 16 * 1024 * 1024;

/** Rows on their way into one Avro part for each table. */
export class PartSet implements RowSink {
  readonly #writers = new Map<TableName, AvroWriter>();

  get isEmpty(): boolean {
    return this.#writers.size === 0;
  }

  /** Time to write it, to keep memory and files bounded. */
  get isFull(): boolean {
    let sizeBytes = 0;
    for (const writer of this.#writers.values()) sizeBytes += writer.sizeBytes;
    return sizeBytes >= FULL_BYTES;
  }

  add<Name extends TableName>(table: Name, row: Row<Name>): void {
    let writer = this.#writers.get(table);
    if (!writer) this.#writers.set(table, (writer = new AvroWriter(table)));
    writer.add(row);
  }

  /** Empties the set at once. The parts mean nothing until a commit or a manifest names them. */
  write(files: Files, stream: string, label: string): Promise<Part[]> {
    const writes = Array.from(this.#writers, async ([table, writer]) => {
      const name = partName(stream, table, label);
      // No other writer has this label, so a name that is taken is an earlier try of this very write.
      await files.create(name, await writer.finish());
      return { table, name, rows: writer.rows };
    });
    this.#writers.clear();
    return allDone(writes);
  }
}

/** Fails unless its `rows` and `removedRows` add up to the manifest's count. */
export async function readPart(files: Files, part: Part): Promise<AvroFile> {
  return openPart(part, part.isExpired ? undefined : await files.read(part.name));
}

export function openPart(part: Part, bytes: Buffer | undefined): AvroFile {
  if (part.isExpired) return emptiedAvro(part.table, part.rows);
  if (!bytes) throw new Error(`The file ${part.name} is missing. Restore it from a backup.`);
  const file = openAvro(bytes, part.name);
  const expected = part.rows - file.removedRows;
  if (file.rows !== expected) {
    throw new Error(
      `The file ${part.name} has ${file.rows} of its ${expected} rows. Restore it from a backup.`,
    );
  }
  return file;
}
