// Steps on the local disk that survive a power cut.
import { randomUUID } from "node:crypto";
import type { Dirent } from "node:fs";
import { copyFile, link, mkdir, open, readdir, readFile, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { hasCode } from "../errors/errors.ts";

/** Writes a new file whole, through a hidden draft: beside it, or in a folder of the same disk. False when the path is taken. */
export async function createFile(
  path: string,
  bytes: Uint8Array | string,
  { mode, draftFolder = dirname(path) }: { mode?: number; draftFolder?: string } = {},
): Promise<boolean> {
  await makeFolder(dirname(path));
  const draft = join(draftFolder, `.${randomUUID()}.draft`);
  let isWritten = false;
  try {
    await writeSynced(draft, bytes, mode);
    isWritten = true;
    // A link, because a rename would replace a file that is there.
    await link(draft, path);
    return true;
  } catch (error) {
    if (hasCode(error, "EEXIST")) return false;
    // A sweep or an erasure has taken the draft for a leftover.
    if (isWritten && hasCode(error, "ENOENT")) return await createFile(path, bytes, { mode, draftFolder });
    throw error;
  } finally {
    await rm(draft, { force: true });
    // Also for a name that was taken: its writer may have died before this step.
    await syncFolder(dirname(path));
  }
}

/**
 * Compares and swaps with no lock, which a frozen process could hold for ever. Each writer makes its draft, removes
 * those of its rivals, and only then compares. So a rival has either renamed its draft before the comparison, or never can.
 */
export async function replaceFile(path: string, expected: Uint8Array, bytes: Uint8Array): Promise<boolean> {
  const [folder, start] = [dirname(path), `.${basename(path)}.`];
  const draft = `${start}${randomUUID()}.draft`;
  try {
    await writeSynced(join(folder, draft), bytes);
    for (const name of await readdir(folder))
      if (name.startsWith(start) && name !== draft) await rm(join(folder, name), { force: true });
    if (!(await readFile(path)).equals(expected)) return false;
    await rename(join(folder, draft), path);
    await syncFolder(folder);
    return true;
  } catch (error) {
    if (hasCode(error, "ENOENT")) return false;
    throw error;
  } finally {
    await rm(join(folder, draft), { force: true });
  }
}

/** Gives nothing for a file or folder that is not there. */
export function unlessGone<Result>(look: Promise<Result>): Promise<Result | undefined> {
  return look.catch((error: unknown) => {
    if (hasCode(error, "ENOENT")) return undefined;
    throw error;
  });
}

/** What a folder holds, hidden entries aside. A missing folder is empty. */
export async function entriesOf(folder: string): Promise<Dirent[]> {
  const entries = await unlessGone(readdir(folder, { withFileTypes: true }));
  return entries?.filter((entry) => !entry.name.startsWith(".")) ?? [];
}

export async function writeSynced(path: string, bytes: Uint8Array | string, mode?: number): Promise<void> {
  const file = await open(path, "wx", mode);
  await file
    .writeFile(bytes)
    .then(() => file.sync())
    .finally(() => file.close());
}

/** For a file that may be too large to read whole. */
export async function copySynced(from: string, to: string): Promise<void> {
  await makeFolder(dirname(to));
  await copyFile(from, to);
  const file = await open(to, "r+");
  await file.sync().finally(() => file.close());
  await syncFolder(dirname(to));
}

export async function makeFolder(folder: string): Promise<void> {
  const firstMade = await mkdir(folder, { recursive: true });
  if (firstMade === undefined) return;
  for (let made = folder; made.length >= firstMade.length; made = dirname(made))
    await syncFolder(dirname(made));
}

export async function syncFolder(folder: string): Promise<void> {
  // Windows cannot open a folder, and journals its names by itself.
  if (process.platform === "win32") return;
  const handle = await open(folder, "r");
  await handle.sync().finally(() => handle.close());
}
