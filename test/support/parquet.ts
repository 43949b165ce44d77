import { readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { FolderFiles } from "../../libs/files/folder-files.ts";
import { ParquetWarehouse } from "../../libs/warehouse/parquet/parquet-warehouse.ts";
import { closedAfterTest, scratchFolder } from "./folders.ts";

/** Each `open` is as another process: on this warehouse, or on a copy of it. */
export function newParquet(name = "it's [a] folder*") {
  const root = scratchFolder();
  const [folder, files] = [join(root, name), new FolderFiles(join(root, "files"))];
  return { folder, files, open: (at = folder) => closedAfterTest(new ParquetWarehouse(at, files)) };
}

/** Of every file below the folder, hidden ones too. A folder that goes meanwhile is empty. */
export function namesBelow(root: string, folder = root): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .flatMap((entry) => {
        const path = join(folder, entry.name);
        return entry.isDirectory() ? namesBelow(root, path) : relative(root, path);
      })
      .sort();
  } catch (error) {
    if (error.code === "ENOENT") return [];
    throw error;
  }
}
