// Chooses the files and the warehouse from the settings. Imports are lazy, so a command loads only what it uses.
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Files } from "../files/files.ts";
import { FolderFiles } from "../files/folder-files.ts";
import type { Settings } from "../settings/schema.ts";
import type { Warehouse } from "../warehouse/warehouse.ts";
import { openBigQuery, openBucket, type LoadOptions } from "./google.ts";

export async function openFiles(settings: Settings): Promise<Files> {
  return (await openBucket(settings)) ?? new FolderFiles(filesFolderOf(settings));
}

/** For a command to which a mistyped `--data` would look like an empty one. */
export async function openExistingFiles(settings: Settings): Promise<Files> {
  if (settings.files === undefined) requireFolder(settings.data);
  return openFiles(settings);
}

export function requireFolder(folder: string): void {
  if (!existsSync(folder))
    throw new Error(`There is no folder ${folder}: give the --data, or the --files, that the server has.`);
}

/** Or a bucket's address. */
export function filesFolderOf({ files, data }: Settings): string {
  return files ?? join(data, "files");
}

export async function openWarehouse(
  settings: Settings,
  files: Files,
  options?: LoadOptions,
): Promise<Warehouse> {
  const bigQuery = await openBigQuery(settings, files, options);
  if (bigQuery) return bigQuery;
  const { ParquetWarehouse } = await import("../warehouse/parquet/parquet-warehouse.ts");
  return new ParquetWarehouse(settings.warehouse ?? join(settings.data, "warehouse"), files);
}
