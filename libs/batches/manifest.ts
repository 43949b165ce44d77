import type { Files } from "../files/files.ts";
import { MANIFEST_FORMAT, type Manifest } from "./manifest-format.ts";
import { decodeName, manifestName, manifestsPrefix, parseManifestName } from "./names.ts";
import { Series } from "./series.ts";

export type * from "./manifest-format.ts";

/** Knows nothing of spans. To follow a stream that is not an import, use a `Series`. */
export function readManifest(files: Files, stream: string, number: number): Promise<Manifest | undefined> {
  return MANIFEST_FORMAT.read(files, manifestName(stream, number));
}

export function requireManifest(files: Files, stream: string, number: number): Promise<Manifest> {
  return MANIFEST_FORMAT.require(files, manifestName(stream, number));
}

export function publishManifest(files: Files, draft: Manifest): Promise<Manifest> {
  return new Series(files, draft.stream).publish(draft);
}

/** Every stream that has a manifest. */
export async function listStreams(files: Files): Promise<string[]> {
  return (await files.folders(manifestsPrefix(""))).map(decodeName);
}

/** The numbers, rising, of the single manifests of each stream whose name starts with `streamPrefix`. */
export async function listManifests(files: Files, streamPrefix: string): Promise<Map<string, number[]>> {
  const streams = new Map<string, number[]>();
  for (const name of await files.list(manifestsPrefix(streamPrefix))) {
    const found = parseManifestName(name);
    if (!found) continue;
    if (!streams.get(found.stream)?.push(found.number)) streams.set(found.stream, [found.number]);
  }
  return streams;
}
