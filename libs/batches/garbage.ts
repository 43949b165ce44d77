// Removes the files that no manifest names or ever can. The manifests alone say which: the state may be behind them.
import type { Files } from "../files/files.ts";
import type { Manifest } from "./manifest.ts";
import { IMPORT_PREFIX, partsPrefix, purposeOf, talliesPrefix } from "./names.ts";
import { firstNumberOf, isSpan, Series } from "./series.ts";

/** `manifests` are the stream's standing ones, as of any earlier moment. Gives the number of files that went. */
export async function removeGarbage(
  files: Files,
  stream: string,
  manifests: readonly Manifest[],
  signal?: AbortSignal,
): Promise<number> {
  const series = new Series(files, stream);
  const isGarbage = garbageTestOf(manifests);
  for (const [n, manifest] of manifests.entries()) {
    const number = (manifests[n - 1]?.number ?? 0) + 1;
    if (firstNumberOf(manifest) === number) continue;
    // Fails, unless the manifest has just been restored. Until then its parts must stay.
    await series.require(number);
    return 0;
  }
  const written = [...(await files.list(partsPrefix(stream))), ...(await files.list(talliesPrefix(stream)))];
  const garbage = [...(await series.superseded()), ...written.filter(isGarbage)];
  for (const name of garbage) {
    signal?.throwIfAborted();
    await files.remove(name);
  }
  return garbage.length;
}

function garbageTestOf(manifests: readonly Manifest[]): (name: string) => boolean {
  const latest = manifests.at(-1);
  if (!latest) return () => false;
  const named = new Set(latest.isUndo ? [] : manifests.flatMap(filesOf).map(({ name }) => name));
  for (const { name } of latest.progress?.tallies ?? []) named.add(name);
  const foldedUntil = manifests.findLast(isSpan)?.number ?? 0;

  /** Each number is given once, and a publisher takes no commit whose end the manifests have reached. */
  const isDecided = (name: string) => {
    const purpose = purposeOf(name);
    if (!purpose) return latest.stream.startsWith(IMPORT_PREFIX);
    if ("number" in purpose) return purpose.number <= latest.number;
    if ("firstNumber" in purpose) return purpose.firstNumber <= foldedUntil;
    return purpose.toOffset <= (latest.progress?.partitions[purpose.partition]?.offset ?? -1);
  };
  return (name) => !named.has(name) && isDecided(name);
}

function filesOf({ parts, imported }: Manifest): { name: string }[] {
  return [...parts.filter(({ isExpired }) => !isExpired), ...(imported?.models ?? [])];
}
