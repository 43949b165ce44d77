import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { openFiles, openWarehouse } from "../../../libs/backends/backends.ts";
import { Closers } from "../../../libs/backends/closers.ts";
import { UsageError } from "../../../libs/errors/errors.ts";
import type { Settings } from "../../../libs/settings/schema.ts";
import { runImport } from "../../importer/import.ts";
import { parseImportOptions, type ImportFlags } from "../../importer/options.ts";
import { NothingUsable, type ImportResult } from "../../importer/result.ts";
import { openSources } from "../../importer/sources.ts";
import { undoImport } from "../../importer/undo.ts";
import { deliverToSinks } from "../deliver.ts";
import { filesOf, outcomeOf, remarksOf } from "../import-summary.ts";
import { ProgressBar } from "../progress.ts";
import { escapeControls, note, print } from "../terminal.ts";

export interface ImportCommandFlags extends ImportFlags {
  json?: boolean;
  undo?: string;
}

export function importCommand(names: string[], flags: ImportCommandFlags, settings: Settings): Promise<void> {
  const { undo, json } = flags;
  if (undo !== undefined && names.length > 0)
    throw new UsageError("--undo takes an import's id and no files.");
  if (undo !== undefined && flags.dryRun) throw new UsageError("--dry-run is for files, not for --undo.");
  if (undo === undefined && names.length === 0)
    throw new UsageError("Name a file to import, or - for standard input.");
  const options = parseImportOptions(flags, settings);

  return Closers.during(async (closers) => {
    const files = await openFiles(settings);
    const warehouse = closers.own(await openWarehouse(settings, files));
    if (undo !== undefined) {
      await undoImport(undo, files, warehouse, Date.now());
      await print(
        json ? `${JSON.stringify({ id: undo, undone: true })}\n` : `Removed the rows of ${undo}.\n`,
      );
      return deliverToSinks(settings, files);
    }

    const bar = new ProgressBar();
    // A dry run leaves no trace, not even a new data folder.
    const scratchFolder = options.dryRun && !existsSync(settings.data) ? tmpdir() : settings.data;
    const sources = await openSources(names, settings, scratchFolder, closers, noteUnfinished);
    const parts = {
      files,
      warehouse,
      scratchFolder,
      now: Date.now,
      onProgress: bar.show.bind(bar),
    };
    const result = await runImport(sources, options, parts)
      .finally(() => bar.clear())
      .catch((error: unknown) => {
        if (error instanceof NothingUsable)
          [...filesOf(error.result), ...remarksOf(error.result)].forEach(note);
        throw error;
      });
    await printResult(result, flags);
    if (!options.dryRun) await deliverToSinks(settings, files);
  });
}

function noteUnfinished(path: string): void {
  note(`${path} is left out, as its name says that it is still being written. Name it to import it.`);
}

async function printResult(
  result: ImportResult,
  { json, dryRun = false }: ImportCommandFlags,
): Promise<void> {
  const { id, counts, files, types, rejected, skipped } = result;
  if (json) {
    const findings = dryRun ? { dryRun, files, types, reasons: { rejected, skipped } } : {};
    await print(`${escapeControls(JSON.stringify({ id, ...counts, ...findings }))}\n`);
    filesOf(result).forEach(note);
  } else {
    await print(`${[...filesOf(result), outcomeOf(result, dryRun)].join("\n")}\n`);
  }
  remarksOf(result).forEach(note);
}
