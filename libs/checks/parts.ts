// Reads the files that the manifests name.
import type { Manifest, Part } from "../batches/manifest.ts";
import { isOwnPartName, partsPrefix } from "../batches/names.ts";
import { openPart } from "../batches/parts.ts";
import { readTallies } from "../batches/tallies.ts";
import type { Files } from "../files/files.ts";
import { sha256Of } from "../files/sha256.ts";
import { inBatchesOf } from "../tables/in-batches.ts";
import { fault, faultOf, type Finding } from "./finding.ts";
import type { StreamRecord } from "./stream-record.ts";

const PARTS_AT_ONCE = 8;

/** `fromMs` spares the parts that were published before it. */
export async function* wrongParts(
  files: Files,
  { stream, manifests }: StreamRecord,
  fromMs = -Infinity,
): AsyncGenerator<Finding> {
  const named = new Set<string>();
  for (const { name, table } of manifests.flatMap(({ parts }) => parts)) {
    if (named.has(name))
      yield fault(`The part ${name} is doubled: the manifests name it twice.`, { stream, table, file: name });
    named.add(name);
  }

  const strangers = await strangersAmong(files, stream, named);
  async function inspect(part: Part): Promise<Finding[]> {
    const place = { stream, table: part.table, file: part.name };
    const bytes = await files.read(part.name);
    try {
      // A block is known to be whole only once it is unpacked.
      const blocks = openPart(part, bytes).blocks();
      while (!(await blocks.next()).done);
    } catch (error) {
      return [faultOf(error, place)];
    }
    const copies = bytes && strangers.size > 0 ? strangers.get(sha256Of(bytes)) : undefined;
    return (copies ?? []).map((file) =>
      fault(`The part ${part.name} is doubled: ${file} is a duplicate of it.`, { ...place, file }),
    );
  }
  const due = manifests
    .filter(({ publishedAtMs }) => publishedAtMs >= fromMs)
    .flatMap(({ parts }) => parts.filter(({ isExpired }) => !isExpired));
  for (const parts of inBatchesOf(PARTS_AT_ONCE, due)) yield* (await Promise.all(parts.map(inspect))).flat();

  yield* wrongTallies(files, manifests.at(-1));
}

/** By their content. A crash leaves copies too, but under names of Tidemark's own, and those are swept up. */
async function strangersAmong(files: Files, stream: string, named: ReadonlySet<string>) {
  const strangers = new Map<string, string[]>();
  for (const name of await files.list(partsPrefix(stream))) {
    if (named.has(name) || isOwnPartName(name)) continue;
    const bytes = await files.read(name);
    if (!bytes) continue;
    const digest = sha256Of(bytes);
    strangers.set(digest, [...(strangers.get(digest) ?? []), name]);
  }
  return strangers;
}

async function* wrongTallies(files: Files, latest: Manifest | undefined): AsyncGenerator<Finding> {
  for (const file of latest?.progress?.tallies ?? []) {
    try {
      await readTallies(files, file);
    } catch (error) {
      yield faultOf(error, { stream: latest?.stream, file: file.name });
    }
  }
}
