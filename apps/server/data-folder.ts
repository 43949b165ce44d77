import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { messageOf } from "../../libs/errors/errors.ts";
import { requireRoom } from "../../libs/files/disk-room.ts";
import { createFile } from "../../libs/files/disk.ts";
import { duckdb } from "../../libs/warehouse/parquet/duckdb-api.ts";

export const ADMIN_TOKEN_NAME = "admin-token";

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

export async function keptAdminToken(folder: string): Promise<string> {
  const path = join(folder, ADMIN_TOKEN_NAME);
  // Only if it is missing, so that a server starts on a full disk.
  if (!existsSync(path))
    await createFile(path, `${randomBytes(24).toString("base64url")}\n`, { mode: 0o600 });
  const token = (await readFile(path, "utf8")).trim();
  if (token === "") throw new Error(`${path} is empty: delete it to get a new admin token.`);
  return token;
}
