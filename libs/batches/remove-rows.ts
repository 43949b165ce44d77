// Takes rows out of Avro parts, for `erase` and `--retention`. Manifests keep their counts: a part says what it has lost.
import { messageOf } from "../errors/errors.ts";
import type { Files } from "../files/files.ts";
import { addRemoved, rowTestOf, tablesOf, type People, type RemovedRows } from "../tables/removal.ts";
import type { TableName } from "../tables/tables.ts";
import { AvroWriter, openAvro, type AvroFile } from "./avro.ts";
import { ALL_PARTS_PREFIX, tableOfPart } from "./names.ts";
import { rowNumbering, type PartNotes } from "./part-notes.ts";

type RowTest = (row: Readonly<Record<string, unknown>>) => boolean;

export interface PartsErasure {
  removed: RemovedRows;
  /** A sentence for each part that could not be read or rewritten, and so may still hold such rows. */
  problems: string[];
}

/**
 * Removes these people's rows from every part, whether or not a manifest names it, and all drafts. It is safe to run
 * again, and beside any other process. A row that a fold is copying just then may be counted twice.
 */
export async function eraseFromParts(files: Files, people: People): Promise<PartsErasure> {
  const result: PartsErasure = { removed: {}, problems: [] };
  const tests = new Map(tablesOf(people).map((table) => [table, rowTestOf(people, table)]));
  const seen = new Set<string>();
  // A fold looks at its sources again once its copies are written. So it either sees what the first round has changed,
  // and gives up, or its copies are there for the second round.
  for (let round = 0; round < 2; round++) {
    for (const name of await files.list(ALL_PARTS_PREFIX)) {
      const table = tableOfPart(name);
      const goes = table && tests.get(table);
      if (!goes || seen.has(name)) continue;
      seen.add(name);
      try {
        addRemoved(result.removed, table, await removeFromPart(files, { name, table }, goes));
      } catch (error) {
        result.problems.push(messageOf(error));
      }
    }
  }
  await files.removeDrafts?.(Infinity);
  return result;
}

/** Gives how many rows went. The others keep their bytes and their order. A part that is missing has none. */
export async function removeFromPart(
  files: Files,
  { name, table }: { name: string; table: TableName },
  goes: RowTest,
): Promise<number> {
  for (;;) {
    const bytes = await files.read(name);
    if (!bytes) return 0;
    const file = openAvro(bytes, name);
    if (!(await holdsAny(file, goes))) return 0;
    const writer = new AvroWriter(table, file.schema);
    const removed = await copyKept(file, writer, goes);
    if (await files.replace(name, bytes, await writer.finish({ ...file.notes, removed })))
      return file.rows - writer.rows;
  }
}

async function holdsAny(file: AvroFile, goes: RowTest): Promise<boolean> {
  for await (const records of file.records()) if (records.some(goes)) return true;
  return false;
}

/** Gives the rows that are gone, now or earlier. */
async function copyKept(file: AvroFile, writer: AvroWriter, goes: RowTest): Promise<PartNotes["removed"]> {
  const removed: PartNotes["removed"] = [];
  const nextRow = rowNumbering(file.notes);
  let keptUntil = 0;
  const passTo = (row: number) => {
    if (row > keptUntil) removed.push([keptUntil, row]);
    keptUntil = row + 1;
  };
  for await (const block of file.blocks()) {
    const { records, ends } = file.decode(block);
    for (const [n, record] of records.entries()) {
      const row = nextRow();
      if (goes(record)) continue;
      passTo(row);
      writer.addEncoded({ rows: 1, bytes: block.bytes.subarray(ends[n - 1] ?? 0, ends[n]) });
    }
  }
  passTo(file.rows + file.removedRows);
  return removed;
}
