import type { Manifest } from "../batches/manifest.ts";
import { partsWithOrigins, placedRows } from "../batches/placed-rows.ts";
import type { Files } from "../files/files.ts";
import type { Example } from "../model/features.ts";

/**
 * Whole sessions, a few at a time; of a span, only those published after the manifest `afterNumber`. A session's
 * examples may lie in two blocks, but never in two parts.
 */
export async function* readExamples(
  files: Files,
  manifest: Manifest,
  afterNumber = 0,
): AsyncGenerator<Example[]> {
  for (const [part, own] of partsWithOrigins(manifest)) {
    if (part.table !== "model_examples") continue;
    let held: Example[] = [];
    for await (const rows of placedRows(files, part, own)) {
      const fresh = rows.filter(({ origin }) => origin.number > afterNumber).map(({ record }) => record);
      const examples = held.concat(fresh as Example[]);
      const lastId = examples.at(-1)?.session_id;
      held = examples.splice(examples.findLastIndex(({ session_id }) => session_id !== lastId) + 1);
      yield examples;
    }
    yield held;
  }
}
