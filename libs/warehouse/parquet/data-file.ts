// A data file's name says which rows it stands for, so one rename can put a file in the place of many.
import { padded } from "../../batches/names.ts";
import { groupBy } from "../../tables/group-by.ts";

/**
 * A load writes `STREAM.LOAD.PIECE.parquet`. A file that is rewritten from those has the last of their loads, and for a
 * piece the digits of its first load (10), first piece (6), last piece (6) and removed rows. They are not set apart,
 * so that releases from before compaction read it too.
 */
const NAME = /^(.+)\.(\d{10})\.(?:(\d{10})(\d{6})(\d{6})(\d+)|(\d+))\.parquet$/;

/** In a stream's output: the number of a manifest, and of a file of its load. */
type Place = readonly [load: number, piece: number];

export interface DataFile {
  path: string;
  name: string;
  /** As in its name. */
  stream: string;
  /** The start of the day that all its rows are in. */
  dayMs: number;
  /** It stands for all that its table and day got from here to `last`. */
  first: Place;
  last: Place;
  /** How many of those rows were erased. */
  removedRows: number;
  isRewritten: boolean;
}

export function loadedName(stream: string, [load, piece]: Place): string {
  return `${encodeURIComponent(stream)}.${padded(load)}.${piece}.parquet`;
}

/** For a file with the rows of `inputs`, which are in the stream's order with none left out, less `droppedRows`. */
export function rewrittenName(inputs: readonly [DataFile, ...DataFile[]], droppedRows: number): string {
  const [{ stream, first }] = inputs;
  const { last } = inputs.at(-1) ?? inputs[0];
  const pieces = [first, last].map(([, piece]) => String(piece).padStart(6, "0")).join("");
  const removedRows = inputs.reduce((sum, file) => sum + file.removedRows, droppedRows);
  return `${stream}.${padded(last[0])}.${padded(first[0])}${pieces}${removedRows}.parquet`;
}

export function parseDataName(name: string): Omit<DataFile, "path" | "dayMs"> | undefined {
  const [, stream, load, firstLoad, firstPiece, lastPiece, removedRows, piece] = NAME.exec(name) ?? [];
  if (!stream) return undefined;
  return {
    name,
    stream,
    first: [Number(firstLoad ?? load), Number(firstPiece ?? piece)],
    last: [Number(load), Number(lastPiece ?? piece)],
    removedRows: Number(removedRows ?? 0),
    isRewritten: piece === undefined,
  };
}

/** Each stream's files of one day, in the stream's order. A file comes before those that it has replaced. */
export function inStreamOrder(files: readonly DataFile[]): DataFile[][] {
  return Array.from(groupBy(files, ({ stream }) => stream).values(), (ofStream) =>
    ofStream.sort(
      (a, b) => compare(a.first, b.first) || compare(b.last, a.last) || b.removedRows - a.removedRows,
    ),
  );
}

/** Those of a day's files that another stands for: the inputs of a rewrite, and what a slow loader wrote again. */
export function replacedAmong(files: readonly DataFile[]): Set<DataFile> {
  const replaced = new Set<DataFile>();
  for (const ofStream of inStreamOrder(files)) {
    let covered: Place = [0, 0];
    for (const file of ofStream) {
      if (compare(file.last, covered) <= 0) replaced.add(file);
      else covered = file.last;
    }
  }
  return replaced;
}

function compare(a: Place, b: Place): number {
  return a[0] - b[0] || a[1] - b[1];
}
