import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { openFiles, openWarehouse } from "../../libs/backends/backends.ts";
import { Closers } from "../../libs/backends/closers.ts";
import { listStreams } from "../../libs/batches/manifest.ts";
import { UsageError } from "../../libs/errors/errors.ts";
import { copySynced, entriesOf } from "../../libs/files/disk.ts";
import type { Files } from "../../libs/files/files.ts";
import { FolderFiles } from "../../libs/files/folder-files.ts";
import type { Settings } from "../../libs/settings/schema.ts";
import { Sweeper } from "../loader/sweeper.ts";
import { lockDataFolder } from "../server/data-folder.ts";
import { verifiedInventory, type Inventory } from "./inventory.ts";

const FILES = "files/";
const STORED_UNDER_DATA = ["files", "log", "state", "warehouse"];

/** Overwrites nothing. The warehouse is not in a backup, and is loaded from the files. */
export function restore(settings: Settings, folder: string): Promise<Inventory> {
  return Closers.during(async (closers) => {
    const inventory = await verifiedInventory(folder);
    const files = await openFiles(settings);
    await requireNothingStored(settings, files, new FolderFiles(join(folder, FILES)));
    closers.add(await lockDataFolder(settings.data));

    for (const { name } of inventory.entries) {
      const [path, target] = [join(folder, name), join(settings.data, name)];
      if (name.startsWith(FILES)) await files.create(name.slice(FILES.length), await readFile(path));
      // A folder with no data may still have an admin token, which is in use.
      else if (!existsSync(target)) await copySynced(path, target);
    }
    const warehouse = closers.own(await openWarehouse(settings, files));
    const problems = await new Sweeper(files, warehouse, Date.now).sweep();
    if (problems.length > 0)
      throw new Error(["The files are restored, but not all are loaded.", ...problems].join("\n"));
    return inventory;
  });
}

async function requireNothingStored(settings: Settings, files: Files, backedUp: Files): Promise<void> {
  for (const name of STORED_UNDER_DATA) {
    if ((await entriesOf(join(settings.data, name))).length > 0)
      throw new UsageError(`${settings.data} holds data already: move it away, or choose other --data.`);
  }
  if ((await files.list("")).length > 0) throw new UsageError("--files is not empty: choose other --files.");

  // It would have rows from after the backup, under the numbers that the next manifests get.
  await Closers.during(async (closers) => {
    const warehouse = closers.own(await openWarehouse(settings, backedUp));
    for (const stream of await listStreams(backedUp)) {
      if ((await warehouse.loaded(stream)).size > 0)
        throw new UsageError("--warehouse has been loaded from this data before: give a new one.");
    }
  });
}
