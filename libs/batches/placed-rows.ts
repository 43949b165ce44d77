import type { Files } from "../files/files.ts";
import type { Manifest, Part } from "./manifest.ts";
import { rowNumbering, type Origin } from "./part-notes.ts";
import { readPart } from "./parts.ts";

/** Neither a fold nor the removal of other rows changes `origin`'s number and id, or `place`. */
export interface PlacedRow {
  record: Record<string, unknown>;
  /** In its part, counting the rows that were removed. */
  row: number;
  /** The manifest that first published it. */
  origin: Pick<Origin, "number" | "id">;
  /** Among that manifest's rows of the table. */
  place: number;
}

/** The manifest's parts, each with the origin that its rows have unless the file tells another. */
export function* partsWithOrigins({ number, id, parts }: Manifest): Generator<[Part, Origin]> {
  const rowsInTable = new Map<string, number>();
  for (const part of parts) {
    const place = rowsInTable.get(part.table) ?? 0;
    rowsInTable.set(part.table, place + part.rows);
    yield [part, part.origin ?? { number, id, place, rows: part.rows }];
  }
}

/** A block at a time. */
export async function* placedRows(files: Files, part: Part, own: Origin): AsyncGenerator<PlacedRow[]> {
  const file = await readPart(files, part);
  const [first = own, ...later] = file.notes.origins;
  const nextRow = rowNumbering(file.notes);
  let [origin, originStart, next] = [first, 0, 0];
  for await (const records of file.records()) {
    yield records.map((record) => {
      const row = nextRow();
      for (let after = later[next]; after && row >= originStart + origin.rows; after = later[++next])
        [origin, originStart] = [after, originStart + origin.rows];
      return { record, row, origin, place: origin.place + row - originStart };
    });
  }
}
