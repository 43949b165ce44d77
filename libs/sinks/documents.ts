// A manifest's rows as keyed documents.
import { requireManifest, type Manifest, type Part } from "../batches/manifest.ts";
import type { Origin } from "../batches/part-notes.ts";
import { partsWithOrigins, placedRows, type PlacedRow } from "../batches/placed-rows.ts";
import type { Files } from "../files/files.ts";
import type { Column } from "../tables/columns.ts";
import type { Position } from "./positions.ts";
import type { Document } from "./sink.ts";
import { SINK_TABLES, sinkColumnsOf } from "./tables.ts";

const BATCH_CHARS = 2_000_000;
/** About what a request spends on naming a document. */
const KEY_CHARS = 100;

export interface Batch {
  documents: Document[];
  /** Where the next batch starts: a count of the manifest's rows, through its parts in order. */
  untilRow: number;
}

type Place = Omit<PlacedRow, "record"> & Partial<PlacedRow>;

/** The documents of a manifest from `from` on. Those of an undo take back the rows of the manifest before it. */
export async function* batchesOf(
  files: Files,
  manifest: Manifest,
  from: Pick<Position, "manifest" | "row">,
): AsyncGenerator<Batch> {
  const { stream, number, isUndo } = manifest;
  const ofRows = isUndo ? await requireManifest(files, stream, number - 1) : manifest;
  let documents: Document[] = [];
  let sizeChars = 0;
  let partEnd = 0;
  for (const [part, own] of partsWithOrigins(ofRows)) {
    const { table } = part;
    const partStart = partEnd;
    partEnd += part.rows;
    if (partEnd <= from.row || !SINK_TABLES.includes(table)) continue;
    const toJson = jsonWriterOf(part);
    // An undo reads no part, because they are gone by then.
    const blocks: AsyncIterable<Place[]> | Iterable<Place>[] = isUndo
      ? [everyPlace(own)]
      : placedRows(files, part, own);
    for await (const places of blocks) {
      for (const place of places) {
        if (partStart + place.row < from.row || (!isUndo && place.origin.number < from.manifest)) continue;
        const value = place.record ? toJson(place.record) : null;
        documents.push({ table, key: keyOf(ofRows, place), value });
        sizeChars += KEY_CHARS + (value?.length ?? 0);
        if (sizeChars < BATCH_CHARS) continue;
        yield { documents, untilRow: partStart + place.row + 1 };
        [documents, sizeChars] = [[], 0];
      }
    }
  }
  if (documents.length > 0) yield { documents, untilRow: partEnd };
}

/**
 * A key is a row's place, not its content: two rows can be equal in every column and both count.
 * An import's id comes from its input, so importing that again into new files replaces its documents. Other streams
 * number their manifests from 1 in any files, and only the manifest's id keeps new rows off old ones.
 */
function keyOf({ imported, stream }: Manifest, { origin, place }: Place): string {
  return `${imported ? stream : origin.id}:${place}`;
}

function* everyPlace(origin: Origin): Generator<Place> {
  for (let row = 0; row < origin.rows; row++) yield { row, origin, place: origin.place + row };
}

function jsonWriterOf({ table }: Part): (record: Record<string, unknown>) => string {
  const columns = sinkColumnsOf(table);
  return (record) => {
    const document: Record<string, unknown> = {};
    for (const [name, column] of columns) document[name] = jsonValueOf(record[name], column);
    return JSON.stringify(document);
  };
}

/** As `sql --json` gives it. A part from an earlier release lacks the columns added since. */
function jsonValueOf(value: unknown, { kind, mode }: Column): unknown {
  if (value === undefined || value === null) return mode === "list" ? [] : null;
  if (kind !== "time") return value;
  return mode === "list" ? (value as number[]).map(timeText) : timeText(value as number);
}

function timeText(timeMs: number): string {
  return new Date(timeMs).toJSON();
}
