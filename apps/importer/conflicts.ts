// Which earlier imports have a bearing on this one, and which forbid it.
import type { Imported } from "../../libs/batches/manifest.ts";
import type { HashedSource } from "./hashing.ts";
import type { PastImport } from "./history.ts";
import type { ImportOptions } from "./options.ts";
import { changesLastEvent, ContentIndex } from "./overlap.ts";

export function isForSite(past: Imported, site: string | undefined): boolean {
  return past.site === site || (past.sites.length === 1 && past.sites[0] === site);
}

export function overlaps(past: PastImport, sources: readonly HashedSource[]): boolean {
  const index = new ContentIndex(past.imported.contents);
  return sources.some((source) => index.overlapping(source).length > 0);
}

export function refuseConflict(
  { stream, imported }: PastImport,
  sources: HashedSource[],
  { shaping }: ImportOptions,
): void {
  const differing = Object.keys(shaping).filter((flag) => shaping[flag] !== (imported.options[flag] ?? ""));
  if (differing.length > 0) throw alreadyImported(stream, `with other options (${differing.join(", ")})`);
  const index = new ContentIndex(imported.contents);
  const grown = sources.find((source) =>
    index.overlapping(source).some((content) => changesLastEvent(source, content)),
  );
  if (grown) throw alreadyImported(stream, `while a line of ${grown.name} was half written`);
}

export function alreadyImported(id: string, how: string): Error {
  return new Error(
    `This content was already imported ${how}. To replace it, first run: tidemark import --undo ${id}`,
  );
}
