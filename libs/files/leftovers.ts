import { readdir, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { unlessGone } from "./disk.ts";

const LEFTOVER = /^\.(.+\.)?[\da-f-]{36}\.(draft|scratch)$/;

/** Removes the drafts and scratch files that were last written before `beforeMs`. A writer that is alive copes. */
export async function removeLeftovers(folder: string, beforeMs: number, { isDeep = false } = {}) {
  for (const entry of (await unlessGone(readdir(folder, { withFileTypes: true }))) ?? []) {
    const path = join(folder, entry.name);
    if (isDeep && entry.isDirectory()) await removeLeftovers(path, beforeMs, { isDeep });
    if (!LEFTOVER.test(entry.name)) continue;
    const found = await unlessGone(stat(path));
    if (found && found.mtimeMs < beforeMs) await rm(path, { force: true });
  }
}
