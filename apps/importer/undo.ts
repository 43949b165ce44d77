import { randomUUID } from "node:crypto";
import { publishManifest, readManifest } from "../../libs/batches/manifest.ts";
import type { Files } from "../../libs/files/files.ts";
import type { Warehouse } from "../../libs/warehouse/warehouse.ts";
import { ROWS_MANIFEST, UNDO_MANIFEST } from "./history.ts";
import { removePartsOf } from "./remove-parts.ts";

/** A manifest says so first, so that an undo that is cut short can be run again, and no loader brings the rows back. */
export async function undoImport(
  id: string,
  files: Files,
  warehouse: Warehouse,
  nowMs: number,
): Promise<void> {
  if (!/^[\w-]+$/.test(id) || !(await readManifest(files, id, ROWS_MANIFEST))?.imported) {
    throw new Error(`There is no import ${id}. The ids are in the stream column of its rows.`);
  }
  const undo = {
    stream: id,
    number: UNDO_MANIFEST,
    id: randomUUID(),
    publishedAtMs: nowMs,
    parts: [],
    isUndo: true,
  };
  await warehouse.load(await publishManifest(files, undo));
  await removePartsOf(files, id);
}
