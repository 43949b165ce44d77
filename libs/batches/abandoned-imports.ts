import { randomUUID } from "node:crypto";
import { DAY_MS } from "../events/time.ts";
import type { Files } from "../files/files.ts";
import { listStreams, publishManifest } from "./manifest.ts";
import { ALL_PARTS_PREFIX, IMPORT_PREFIX, partsPrefix } from "./names.ts";

const ABANDONED_MS = DAY_MS;

/**
 * Gives an empty manifest to each import that has parts and has long added none, which makes those garbage. One that
 * was only paused then finds its number taken, and starts again under another id.
 */
export async function closeAbandonedImports(files: Files, wallMs: number): Promise<void> {
  const published = new Set(await listStreams(files));
  for (const stream of await files.folders(ALL_PARTS_PREFIX)) {
    if (!stream.startsWith(IMPORT_PREFIX) || published.has(stream)) continue;
    const names = await files.list(partsPrefix(stream));
    if (names.length > 0 && (await areAllOlder(files, names, wallMs - ABANDONED_MS)))
      await publishManifest(files, { stream, number: 1, id: randomUUID(), publishedAtMs: wallMs, parts: [] });
  }
}

async function areAllOlder(files: Files, names: string[], thanMs: number): Promise<boolean> {
  for (const name of names) if (((await files.writtenAtMs(name)) ?? Infinity) >= thanMs) return false;
  return true;
}
