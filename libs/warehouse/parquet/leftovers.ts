// Deletes the files that no query sees.
import { randomUUID } from "node:crypto";
import { rename, rm, rmdir } from "node:fs/promises";
import { join } from "node:path";
import { hasCode } from "../../errors/errors.ts";
import { syncFolder, unlessGone } from "../../files/disk.ts";
import type { DataFile } from "./data-file.ts";
import type { Day, Layout, Snapshot } from "./layout.ts";

export async function deleteGarbage({ folder, garbage }: Pick<Day, "folder" | "garbage">): Promise<void> {
  if (garbage.length === 0) return;
  // What replaces them must outlast a power cut, and its writer may have died before it made sure of that.
  await unlessGone(syncFolder(folder));
  await Promise.all(garbage.map(({ path }) => rm(path, { force: true })));
}

/** The files of which no load has a receipt. A merged file can have some, in a backup that copied the receipts first. */
export function unfinishedIn({ days, loads }: Snapshot): DataFile[] {
  return days
    .flatMap(({ unloaded }) => unloaded)
    .filter(({ stream, first, last }) => !loads.get(stream)?.loaded.hasAny([first[0], last[0]]));
}

/**
 * Deletes what unfinished loads have written, of one stream or all. Whoever finishes one writes its files again.
 * `turn` is the folder of a `clear` turn, through which they go, so that none goes once a loader may count on it.
 */
export async function clearUnfinished(layout: Layout, turn: string, onlyStream?: string): Promise<void> {
  const snapshot = await layout.snapshot();
  // First, or a file would count again when the one that has replaced it goes.
  for (const day of snapshot.days) await deleteGarbage(day);
  const unfinished = unfinishedIn(snapshot).filter(
    ({ stream }) => onlyStream === undefined || stream === encodeURIComponent(onlyStream),
  );
  for (const { path } of unfinished) await rename(path, join(turn, randomUUID()));
  for (const { folder, unloaded } of snapshot.days)
    if (unloaded.length > 0) await unlessGone(syncFolder(folder));
}

export async function deleteIfEmpty(folder: string): Promise<void> {
  await rmdir(folder).catch((error: unknown) => {
    if (!hasCode(error, "ENOENT", "ENOTEMPTY", "EEXIST")) throw error;
  });
}
