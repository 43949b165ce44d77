import { existsSync } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { messageOf } from "../../libs/errors/errors.ts";
import { requireRoom } from "../../libs/files/disk-room.ts";
import { duckdb } from "../../libs/warehouse/parquet/duckdb-api.ts";

export class FolderInUseError extends Error {}

/**
 * Admits one server to the folder, and gives the function that lets the next one in. Node has no file lock,
 * but DuckDB takes one on its database file, and the system frees that when the process dies, however it dies.
 */
export async function lockDataFolder(folder: string): Promise<() => void> {
  await mkdir(folder, { recursive: true });
  // The databases map files into memory, and on a full disk the first write to a new one kills the process.
  if (!existsSync(join(folder, "log"))) await requireRoom(folder);
  const path = resolve(folder, "start.lock");
  const lock = () => duckdb.DuckDBInstance.create(path, { threads: "1" });
  const holder = await lock().catch(async (error: unknown) => {
    if (/lock on file|already open|used by another/i.test(messageOf(error))) {
      throw new FolderInUseError(
        `Tidemark is already running on ${resolve(folder)}: stop it, or choose other --data.`,
      );
    }
    // A start that was killed while it made the file.
    await rm(path, { force: true });
    return lock();
  });
  return () => holder.closeSync();
}
