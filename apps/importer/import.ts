import { randomUUID } from "node:crypto";
import { publishManifest, type ImportedContent } from "../../libs/batches/manifest.ts";
import { ScratchFile } from "../../libs/files/scratch-file.ts";
import { alreadyImported, isForSite, overlaps, refuseConflict } from "./conflicts.ts";
import { DiskSort } from "./disk-sort.ts";
import { hashSources } from "./hashing.ts";
import { loadInterrupted, newImportId, readHistory, ROWS_MANIFEST, type PastImport } from "./history.ts";
import { ImportRun, type ImportParts } from "./import-run.ts";
import type { ImportOptions } from "./options.ts";
import { AS_READ, MemorySort, TooDisordered, type Ordering } from "./ordering.ts";
import { removePartsOf } from "./remove-parts.ts";
import { NothingUsable, type ImportResult } from "./result.ts";
import type { Source } from "./sources.ts";

/** Nothing of an import is visible before its one manifest exists, and all of it once that is loaded. */
export async function runImport(
  input: Source[],
  options: ImportOptions,
  parts: ImportParts,
): Promise<ImportResult> {
  const { files, warehouse } = parts;
  const history = await readHistory(files);
  const ofSite = history.imports.filter((past) => isForSite(past.imported, options.site));
  const sources = await hashSources(input, contentsOf(history.imports), contentsOf(ofSite));

  const earlier = ofSite.filter((past) => overlaps(past, sources));
  for (const past of earlier) refuseConflict(past, sources, options);
  const resumed = options.dryRun ? [] : await loadInterrupted(earlier, warehouse);

  const id = newImportId(sources, options.site, history);
  const known = contentsOf(earlier);
  const run = await inOrder(options, parts, (ordering) =>
    new ImportRun(id, options, parts).process(sources, known, ordering),
  );
  const { intake, counts } = run;
  const result = { id, counts, ...intake.findings };
  const isGrowthRejected = counts.rejected > 0 && counts.duplicates > 0;
  if (counts.accepted === 0 && !isGrowthRejected) {
    await run.discard();
    return nothingNew(result, earlier, resumed);
  }
  if (options.dryRun) return result;

  const isRival = (past: PastImport) =>
    !earlier.some(({ stream }) => stream === past.stream) &&
    overlaps(past, sources) &&
    past.imported.sites.some((site) => intake.sites.has(site));
  const rival = (await readHistory(files)).imports.find(isRival);
  const { site, shaping } = options;
  const imported = {
    site,
    sites: [...intake.sites],
    options: shaping,
    contents: intake.contents,
    counts,
    models: run.modelFiles,
  };
  const draft = {
    stream: id,
    number: ROWS_MANIFEST,
    id: randomUUID(),
    publishedAtMs: parts.now(),
    parts: run.written,
  };
  const manifest = rival ?? (await publishManifest(files, { ...draft, imported }));
  if (manifest.id !== draft.id) {
    await run.discard();
    if (history.usedIds.has(manifest.stream))
      throw alreadyImported(manifest.stream, "with other options (--site)");
    // Another import of this content finished meanwhile, and a second look finds it in the history.
    await warehouse.load(manifest);
    return runImport(input, options, parts);
  }

  parts.onProgress("Loading");
  await warehouse.load(manifest);
  await removePartsOf(files, id, [...manifest.parts, ...run.modelFiles]);
  return result;
}

/** Bets that the input is nearly in order, and starts again with a sort on disk when it is not. */
async function inOrder(
  options: ImportOptions,
  parts: ImportParts,
  run: (ordering: Ordering) => Promise<ImportRun>,
): Promise<ImportRun> {
  try {
    return await run(options.asStream ? AS_READ : new MemorySort());
  } catch (error) {
    if (!(error instanceof TooDisordered)) throw error;
  }
  const scratch = new ScratchFile(parts.scratchFolder);
  return run(new DiskSort(scratch)).finally(() => scratch.close());
}

function contentsOf(imports: readonly PastImport[]): ImportedContent[] {
  return imports.flatMap((past) => past.imported.contents);
}

function nothingNew(result: ImportResult, earlier: PastImport[], resumed: PastImport[]): ImportResult {
  const { read, duplicates } = result.counts;
  if (result.files.length > 0 && duplicates === 0) throw new NothingUsable(result);
  // To the user, a run that only finished the load is the one that imported the rows.
  const finished = resumed.find((past) => past.imported.counts.read === read);
  if (finished) return { ...result, id: finished.stream, counts: finished.imported.counts };
  return { ...result, id: earlier.at(-1)?.stream ?? result.id };
}
