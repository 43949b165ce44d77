// What a rewritten part says of its past, so that a row keeps its place: a sink's keys are made of places.
import { z } from "zod";
import { parseJson } from "../events/json.ts";

const NOTES_KEY = "tidemark.notes";

/** The manifest that first published a run of rows, and the run's first place among that manifest's rows of the table. */
export const origin = z.object({ number: z.number(), id: z.string(), place: z.number(), rows: z.number() });

const partNotes = z.object({
  /** The rows `[from, to)` that are gone, rising, counted as if none were. */
  removed: z.array(z.tuple([z.number(), z.number()])),
  /** In a part that a fold has written: of each run of rows, in order. */
  origins: z.array(origin),
});

export type PartNotes = z.infer<typeof partNotes>;
export type Origin = z.infer<typeof origin>;

export const NO_NOTES: PartNotes = { removed: [], origins: [] };

export function notesToHeader(notes: PartNotes): Record<string, Buffer> {
  const isEmpty = notes.removed.length + notes.origins.length === 0;
  return isEmpty ? {} : { [NOTES_KEY]: Buffer.from(JSON.stringify(notes)) };
}

/** Nothing if they are damaged. */
export function notesIn(header: Record<string, Buffer | undefined>): PartNotes | undefined {
  const text = header[NOTES_KEY]?.toString();
  return text === undefined ? NO_NOTES : partNotes.safeParse(parseJson(text, 0)).data;
}

export function removedRowsOf({ removed }: PartNotes): number {
  return removed.reduce((sum, [from, to]) => sum + to - from, 0);
}

/** Each call gives the next row that is still there its number as published. */
export function rowNumbering({ removed }: PartNotes): () => number {
  let [row, gap] = [0, 0];
  return () => {
    for (let range = removed[gap]; range?.[0] === row; range = removed[++gap]) row = range[1];
    return row++;
  };
}
