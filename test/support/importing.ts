// The import command in this process, which spares a test the start of a process for every step.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { runImport } from "../../apps/importer/import.ts";
import { parseImportOptions } from "../../apps/importer/options.ts";
import { openSources } from "../../apps/importer/sources.ts";
import { undoImport } from "../../apps/importer/undo.ts";
import { openFiles, openWarehouse } from "../../libs/backends/backends.ts";
import { Closers } from "../../libs/backends/closers.ts";
import { readSettings } from "../../libs/settings/settings.ts";
import { rowsOf } from "../../libs/warehouse/warehouse.ts";
import { closedAfterTest, scratchFolder } from "./folders.ts";

export async function importing() {
  const folder = scratchFolder();
  const settings = readSettings({ data: join(folder, "data") }, {});
  const files = await openFiles(settings);
  const warehouse = closedAfterTest(await openWarehouse(settings, files));
  const parts = { files, warehouse, scratchFolder: folder, now: Date.now, onProgress() {} };
  const fromSources = (sources, flags = {}) => runImport(sources, parseImportOptions(flags, settings), parts);
  return {
    folder,
    files,
    warehouse,
    fromSources,
    /** Writes the file, or writes it again, and imports it. */
    import(name: string, content: string | Buffer, flags = {}) {
      const path = join(folder, name);
      writeFileSync(path, content);
      return Closers.during(async (closers) =>
        fromSources(await openSources([path], settings, folder, closers), flags),
      );
    },
    undo: (id: string) => undoImport(id, files, warehouse, Date.now()),
    sql: async (sql: string) => rowsOf(await warehouse.query({ sql })),
  };
}
