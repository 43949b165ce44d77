// Which of a source's records an earlier import has taken.
import type { ImportedContent } from "../../libs/batches/manifest.ts";
import type { HashedSource } from "./hashing.ts";
import type { Source } from "./sources.ts";

/** Finds the contents that a source starts with or shares offsets with, without a look at all the others. */
export class ContentIndex {
  readonly #byKey = new Map<string, ImportedContent[]>();

  constructor(contents: readonly ImportedContent[]) {
    for (const content of contents) this.add(content);
  }

  add(content: ImportedContent): void {
    if (content.records.length === 0) return;
    for (const key of [content.sha256, content.partition?.id]) {
      if (key !== undefined) this.#byKey.set(key, [...(this.#byKey.get(key) ?? []), content]);
    }
  }

  overlapping(source: HashedSource): ImportedContent[] {
    const keys = [...source.digests.values(), source.partition?.id ?? ""];
    return [...new Set(keys.flatMap((key) => this.#byKey.get(key) ?? []))].filter(
      (content) => startsWith(source, content) || takenOffsets(source, content).length > 0,
    );
  }
}

/** The content's last line counted as an event, and has grown longer since. */
export function changesLastEvent(source: HashedSource, content: ImportedContent): boolean {
  const mayGrow = content.cutRecord === undefined && !content.isJson;
  return mayGrow && startsWith(source, content) && source.midLine.has(content.sizeBytes);
}

/** The source is that content, or that content with more after it. */
function startsWith(source: HashedSource, content: ImportedContent): boolean {
  return content.records.length > 0 && source.digests.get(content.sizeBytes) === content.sha256;
}

/** The records `[from, to)`, counted as the content that took them says. */
export interface TakenRange extends Pick<ImportedContent, "numbering"> {
  from: number;
  to: number;
  /** With this they are offsets, and only of messages that are no younger. */
  latestMs?: number;
}

/** The offsets of the source's partition that the content took, and that are still there. */
function takenOffsets({ partition }: Source, { partition: taken }: ImportedContent): TakenRange[] {
  if (!partition || partition.id !== taken?.id) return [];
  return taken.offsets
    .filter(([, to]) => to > partition.startOffset)
    .map(([from, to]) => ({ from, to, latestMs: taken.latestMs }));
}

/** The ranges of the source's records that those contents account for. */
export function takenRecords(source: HashedSource, contents: readonly ImportedContent[]): TakenRange[] {
  if (source.partition) return contents.flatMap((content) => takenOffsets(source, content));
  return contents
    .filter((content) => startsWith(source, content))
    .flatMap(({ records, cutRecord, sizeBytes, numbering }) => {
      // The line that was cut off may be whole by now.
      const limit = sizeBytes < source.sizeBytes ? (cutRecord ?? Infinity) : Infinity;
      return records.map(([from, to]) => ({ from, to: Math.min(to, limit), numbering }));
    });
}
