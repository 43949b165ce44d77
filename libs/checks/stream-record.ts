import { listStreams, type Manifest } from "../batches/manifest.ts";
import { manifestName } from "../batches/names.ts";
import { firstNumberOf, Series } from "../batches/series.ts";
import type { Files } from "../files/files.ts";
import { counted } from "../output/count-text.ts";
import type { TableName } from "../tables/tables.ts";
import { Loaded, runOf } from "../warehouse/loaded.ts";
import type { Inventory, RowCount } from "../warehouse/warehouse.ts";
import { fault, faultOf, type Finding } from "./finding.ts";

/** What the files and the warehouse say of one stream. */
export interface StreamRecord {
  stream: string;
  /** Those that stand, in order. Of an undone import, only the undo. */
  manifests: Manifest[];
  /** Those of them that the warehouse lacks. */
  waiting: Manifest[];
  counts: RowCount[];
  /** Why `manifests` is not all that was published. */
  gaps: Finding[];
}

/** The inventory must be taken first, so that it holds nothing that is published later. */
export async function readStreams(files: Files, inventory: Inventory): Promise<StreamRecord[]> {
  const names = new Set([
    ...(await listStreams(files)),
    ...inventory.loaded.keys(),
    ...inventory.counts.map(({ stream }) => stream),
  ]);
  const records = [];
  for (const stream of [...names].sort()) {
    const loaded = inventory.loaded.get(stream) ?? new Loaded();
    const counts = inventory.counts.filter((count) => count.stream === stream);
    const { manifests, gaps } = await readManifests(files, stream, loaded);
    const waiting = manifests.filter((manifest) => !loaded.hasAll(runOf(manifest)));
    records.push({ stream, manifests, waiting, counts, gaps });
  }
  return records;
}

export function removedRows({ counts }: StreamRecord, table: TableName): number {
  return counts.find((count) => count.table === table)?.removed ?? 0;
}

async function readManifests(files: Files, stream: string, loaded: Loaded) {
  try {
    const all = await new Series(files, stream).standing();
    const manifests = all.at(-1)?.isUndo ? all.slice(-1) : all;
    return { manifests, gaps: gapsIn(stream, all, loaded.runs.at(-1)?.[1] ?? 0) };
  } catch (error) {
    return { manifests: [], gaps: [faultOf(error, { stream })] };
  }
}

function gapsIn(stream: string, manifests: Manifest[], lastLoaded: number): Finding[] {
  return [...manifests.map(firstNumberOf), lastLoaded + 1].flatMap((next, n) => {
    const due = (manifests[n - 1]?.number ?? 0) + 1;
    if (next <= due) return [];
    const file = manifestName(stream, due);
    const message = `The stream ${stream} is missing ${counted(next - due, "manifest")}, starting with ${file}.`;
    return fault(message, { stream, file });
  });
}
