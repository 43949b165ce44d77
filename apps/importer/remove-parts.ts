import { partsPrefix } from "../../libs/batches/names.ts";
import type { Files } from "../../libs/files/files.ts";

/** Removes the stream's parts but for `kept`, such as those that an interrupted run left. */
export async function removePartsOf(
  files: Files,
  stream: string,
  kept: readonly { name: string }[] = [],
): Promise<void> {
  const keptNames = new Set(kept.map((part) => part.name));
  for (const name of await files.list(partsPrefix(stream)))
    if (!keptNames.has(name)) await files.remove(name);
}
