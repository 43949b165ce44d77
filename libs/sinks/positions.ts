import { z } from "zod";
import { padded } from "../batches/names.ts";
import type { Files } from "../files/files.ts";
import { JsonFormat } from "../files/json-file.ts";
import { sha256Of } from "../files/sha256.ts";
import type { Sink } from "./sink.ts";

const SINKS_FOLDER = "sinks/";

const position = z.object({
  /** The sink has every manifest before this one, and of this one the rows before `row`. */
  manifest: z.number(),
  row: z.number(),
  /** `row` counts in the span that stands for the manifest. */
  isInSpan: z.boolean().optional(),
  /** Documents that the sink took, deletions included, and those that it would not. */
  sent: z.number(),
  refused: z.number(),
  lastRefusal: z.string().optional(),
  /** A process is sending, or died while it was. */
  isHeld: z.boolean(),
});
const FORMAT = new JsonFormat(1, position);

type SinkName = Pick<Sink, "address" | "namespace">;
export type Position = z.infer<typeof position>;
export const START: Position = { manifest: 1, row: 0, sent: 0, refused: 0, isHeld: false };

/** How many manifests, up to the one numbered `head`, the sink does not have whole. */
export function manifestsBehind({ manifest }: Position, head: number): number {
  return Math.max(0, head + 1 - manifest);
}

/** Revisions count from 1. Revision 0 is the start, which is not stored. */
export interface StoredPosition {
  revision: number;
  position: Position;
}

/** How far one sink has got in one stream. Files never change, so each revision is a new one, and the highest counts. */
export class PositionFile {
  readonly #files: Files;
  readonly #folder: string;

  constructor(files: Files, sink: SinkName, stream: string) {
    this.#files = files;
    this.#folder = `${SINKS_FOLDER}${idOf(sink)}/${encodeURIComponent(stream)}/`;
  }

  async read(): Promise<StoredPosition> {
    for (;;) {
      const name = (await this.#files.list(this.#folder)).at(-1);
      if (name === undefined) return { revision: 0, position: START };
      const found = await FORMAT.read(this.#files, name);
      // If it is gone, a writer has just replaced it.
      if (found) return { revision: Number.parseInt(name.slice(this.#folder.length)), position: found };
    }
  }

  /** False when another writer has replaced that revision first. */
  async replace(revision: number, next: Position): Promise<boolean> {
    const name = `${this.#folder}${padded(revision + 1)}.json`;
    if (!(await FORMAT.create(this.#files, name, next))) return false;
    // The name may have been free only because later revisions have come, and removed it.
    const names = await this.#files.list(this.#folder);
    for (const older of names.slice(0, -1)) await this.#files.remove(older);
    return names.at(-1) === name;
  }

  /** Makes the sink get everything again. A process that is sending loses its hold. */
  async rewind(): Promise<void> {
    while (!(await this.replace((await this.read()).revision, START)));
  }
}

/** How many sinks beside these have a position. */
export async function countOtherSinks(files: Files, sinks: readonly SinkName[]): Promise<number> {
  return (await files.folders(SINKS_FOLDER)).filter((id) => !sinks.map(idOf).includes(id)).length;
}

function idOf({ address, namespace }: SinkName): string {
  return sha256Of(`${address} ${namespace}`).slice(0, 16);
}
