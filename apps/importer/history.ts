// What earlier imports took, as their manifests tell it.
import { listManifests, requireManifest, type Imported, type Manifest } from "../../libs/batches/manifest.ts";
import { IMPORT_PREFIX } from "../../libs/batches/names.ts";
import type { Files } from "../../libs/files/files.ts";
import { shortDigestOf } from "../../libs/sources/digest.ts";
import type { Warehouse } from "../../libs/warehouse/warehouse.ts";
import type { HashedSource } from "./hashing.ts";

/** An import's stream has the manifest with its rows, and perhaps a second that takes them back. */
export const ROWS_MANIFEST = 1;
export const UNDO_MANIFEST = 2;

export type PastImport = Manifest & { imported: Imported };

export interface History {
  /** Also those of imports that were undone. */
  usedIds: Set<string>;
  imports: PastImport[];
}

export async function readHistory(files: Files): Promise<History> {
  const streams = await listManifests(files, IMPORT_PREFIX);
  const imports: PastImport[] = [];
  for (const [stream, numbers] of streams) {
    if (numbers.includes(UNDO_MANIFEST)) continue;
    const { imported, ...manifest } = await requireManifest(files, stream, ROWS_MANIFEST);
    if (imported) imports.push({ ...manifest, imported });
  }
  return {
    usedIds: new Set(streams.keys()),
    imports: imports.sort((a, b) => a.publishedAtMs - b.publishedAtMs),
  };
}

/** The same for two imports of the same content at once, so that only one of them can publish. */
export function newImportId(
  sources: readonly HashedSource[],
  site: string | undefined,
  history: History,
): string {
  const content = sources.map((source) => source.sha256).sort();
  for (let generation = 0; ; generation++) {
    const id = IMPORT_PREFIX + shortDigestOf(JSON.stringify([content, site, generation]));
    if (!history.usedIds.has(id)) return id;
  }
}

/** Finishes the imports that were cut short between their manifest and their load, and gives them. */
export async function loadInterrupted(earlier: PastImport[], warehouse: Warehouse): Promise<PastImport[]> {
  const resumed: PastImport[] = [];
  for (const past of earlier) {
    if ((await warehouse.loaded(past.stream)).has(past.number)) continue;
    await warehouse.load(past);
    resumed.push(past);
  }
  return resumed;
}
