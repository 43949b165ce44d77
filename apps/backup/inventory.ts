// The list of a backup's files. It is written last, so a backup that has one is whole.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { z } from "zod";
import { unlessGone } from "../../libs/files/disk.ts";
import { FolderFiles } from "../../libs/files/folder-files.ts";
import { JsonFormat } from "../../libs/files/json-file.ts";

const NAME = "backup.json";

// No part of a name starts with a dot, so none leads out of the folder that it is restored to.
const entry = z.object({
  name: z.string().regex(/^[^./][^/]*(\/[^./][^/]*)*$/),
  sizeBytes: z.number(),
  sha256: z.string(),
});
const inventory = z.object({ takenAtMs: z.number(), entries: z.array(entry) });
const FORMAT = new JsonFormat(1, inventory);

export type Inventory = z.infer<typeof inventory>;

export async function writeInventory(folder: string, takenAtMs: number): Promise<Inventory> {
  const files = new FolderFiles(folder);
  const entries = [];
  for (const name of await files.list("")) entries.push({ name, ...(await measure(join(folder, name))) });
  await FORMAT.create(files, NAME, { takenAtMs, entries });
  return { takenAtMs, entries };
}

/** Reads every file, and fails at the first that is not as it was written. */
export async function verifiedInventory(folder: string): Promise<Inventory> {
  const found = await FORMAT.read(new FolderFiles(folder), NAME);
  if (!found) throw new Error(`${folder} has no ${NAME}: it is not a backup, or one that was cut off.`);
  for (const { name, sha256 } of found.entries) {
    const actual = await unlessGone(measure(join(folder, name)));
    if (actual?.sha256 !== sha256)
      throw new Error(`The backup's file ${name} is ${actual ? "damaged" : "missing"}. Use another backup.`);
  }
  return found;
}

async function measure(path: string): Promise<{ sizeBytes: number; sha256: string }> {
  const [bytes, hash] = [createReadStream(path), createHash("sha256")];
  await pipeline(bytes, hash);
  return { sizeBytes: bytes.bytesRead, sha256: hash.digest("hex") };
}
