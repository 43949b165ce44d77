import { createHash } from "node:crypto";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { hasCode } from "../../errors/errors.ts";
import type { Stretch } from "../../files/scratch-file.ts";
import type { ListedFile } from "./listing.ts";

export const SAMPLE_BYTES = 4096;

/** It is no longer what the last listing saw. The next one tells what became of it. */
export class MovedFile extends Error {}

/** Keeps no file open, so any number can be in the middle of being read. */
export async function readStretches(root: string, file: ListedFile, stretches: Stretch[]): Promise<Buffer> {
  const handle = await open(join(root, file.path)).catch((error: unknown) => {
    throw hasCode(error, "ENOENT") ? new MovedFile() : error;
  });
  try {
    if ((await handle.stat()).ino !== file.inode) throw new MovedFile();
    const bytes = Buffer.allocUnsafe(stretches.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0));
    let at = 0;
    for (const { position, sizeBytes } of stretches) {
      if ((await handle.read(bytes, at, sizeBytes, position)).bytesRead < sizeBytes) throw new MovedFile();
      at += sizeBytes;
    }
    return bytes;
  } finally {
    await handle.close();
  }
}

/** Of both ends of the file's first `sizeBytes`: enough to tell a file that grew from one that was replaced. */
export async function digestOfFile(root: string, file: ListedFile, sizeBytes: number): Promise<string> {
  const sampleBytes = Math.min(sizeBytes, SAMPLE_BYTES);
  const ends = [0, sizeBytes - sampleBytes].map((position) => ({ position, sizeBytes: sampleBytes }));
  return digestOfEnds(await readStretches(root, file, ends));
}

export function digestOfEnds(ends: Buffer): string {
  return createHash("sha256").update(ends).digest("base64url").slice(0, 16);
}
