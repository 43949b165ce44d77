import { statfs } from "node:fs/promises";
import { resolve } from "node:path";

const MAX_RESERVE_BYTES = 64 * 2 ** 20;
const MAX_RESERVE_SHARE = 0.02;

/**
 * Fails once only a reserve is left on the folder's disk. Taking no more events from then on leaves the pipeline
 * room to finish those that it has.
 */
export async function requireRoom(folder: string): Promise<void> {
  // Where the system cannot say, a write that fails will.
  const disk = await statfs(folder).catch(() => undefined);
  if (!disk) return;
  const reserveBytes = Math.min(MAX_RESERVE_BYTES, disk.blocks * disk.bsize * MAX_RESERVE_SHARE);
  if (disk.bavail * disk.bsize < reserveBytes)
    throw new Error(`The disk of ${resolve(folder)} is full: make room.`);
}
