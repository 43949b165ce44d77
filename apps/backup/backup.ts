// A backup is the data as a crash at one moment would have left it. Everything recovers from that.
import { existsSync } from "node:fs";
import { chmod, readFile, rm } from "node:fs/promises";
import { join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { filesFolderOf, requireFolder } from "../../libs/backends/backends.ts";
import { Closers } from "../../libs/backends/closers.ts";
import { LIVE } from "../../libs/batches/names.ts";
import { EMBEDDED_LOG, readShape } from "../../libs/batches/stream.ts";
import { UsageError } from "../../libs/errors/errors.ts";
import { createFile, entriesOf, makeFolder, unlessGone } from "../../libs/files/disk.ts";
import { FolderFiles } from "../../libs/files/folder-files.ts";
import { Mirror } from "../../libs/files/mirror.ts";
import { LmdbSnapshot } from "../../libs/lmdb/snapshot.ts";
import type { Settings } from "../../libs/settings/schema.ts";
import { ADMIN_TOKEN_NAME } from "../server/kept-admin-token.ts";
import { writeInventory, type Inventory } from "./inventory.ts";

/** A worker that waits for the state may still have one round of files to write. */
const PASSES_PER_TRY = 4;
const TRIES = 30;
const PAUSE_MS = 1000;
const DATABASES = ["state", "log"];

export async function backUp(settings: Settings, folder: string): Promise<Inventory> {
  const from = filesFolderOf(settings);
  if (from.startsWith("gs://"))
    throw new UsageError("backup copies a folder. For a bucket, stop the workers and loaders, and copy it.");
  requireFolder(from);
  if (!/^\.\.(\/|$)/.test(relative(from, folder)))
    throw new UsageError(`${folder} is inside the folder that is copied: choose another.`);
  if ((await entriesOf(folder)).length > 0)
    throw new UsageError(`${folder} is not empty: name a new folder.`);
  const isEmbedded = (await readShape(new FolderFiles(from), LIVE))?.log === EMBEDDED_LOG;
  if (isEmbedded && !DATABASES.every((name) => existsSync(join(settings.data, name))))
    throw new UsageError(
      `${settings.data} lacks the log and state of these files: give the server's --data.`,
    );
  await makeFolder(folder);
  await chmod(folder, 0o700);

  const mirror = new Mirror(from, join(folder, "files"));
  const takenAtMs = await Closers.during(async (closers) => {
    const open = (name: string) =>
      isEmbedded ? closers.own(new LmdbSnapshot(join(settings.data, name))) : undefined;
    const databases = { state: open("state"), log: open("log") };
    const atMs = await copyOneMoment(mirror, databases);
    for (const [name, snapshot] of Object.entries(databases)) {
      await snapshot?.writeTo(join(folder, name));
      await rm(join(folder, name, "lock.mdb"), { force: true });
    }
    return atMs;
  });
  const token = await unlessGone(readFile(join(settings.data, ADMIN_TOKEN_NAME)));
  if (token) await createFile(join(folder, ADMIN_TOKEN_NAME), token, { mode: 0o600 });
  return writeInventory(folder, takenAtMs);
}

/**
 * While the state takes no commit, nothing is published for long and the log is not trimmed past it. The API goes on
 * appending, and the log's snapshot has whatever it has acknowledged by then.
 */
async function copyOneMoment(
  mirror: Mirror,
  { state, log }: Record<"state" | "log", LmdbSnapshot | undefined>,
): Promise<number> {
  async function settle() {
    for (let pass = 0; pass < PASSES_PER_TRY; pass++) {
      if (!(await mirror.update())) continue;
      state?.take();
      log?.take();
      return Date.now();
    }
    return undefined;
  }

  for (let tries = 0; tries < TRIES; tries++) {
    // The bulk of the copying holds nobody up.
    await mirror.update();
    const atMs = await (state ? state.withoutWrites(settle) : settle());
    if (atMs !== undefined) return atMs;
    await sleep(PAUSE_MS);
  }
  throw new Error(
    "The files never stopped changing, so there is no backup. Let any import end, or stop a cluster's workers and loaders.",
  );
}
