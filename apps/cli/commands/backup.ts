import type { Settings } from "../../../libs/settings/schema.ts";
import { backUp } from "../../backup/backup.ts";
import type { Inventory } from "../../backup/inventory.ts";
import { restore } from "../../backup/restore.ts";
import { print } from "../terminal.ts";

export interface BackupFlags {
  json?: boolean;
}

export async function backupCommand(folder: string, flags: BackupFlags, settings: Settings): Promise<void> {
  await printSummary("Backed up", await backUp(settings, folder), flags);
}

export async function restoreCommand(folder: string, flags: BackupFlags, settings: Settings): Promise<void> {
  await printSummary("Restored", await restore(settings, folder), flags);
}

function printSummary(done: string, { takenAtMs, entries }: Inventory, { json }: BackupFlags) {
  const bytes = entries.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0);
  const summary = { taken_at: new Date(takenAtMs).toISOString(), files: entries.length, bytes };
  const text = `${done} the data as of ${summary.taken_at}: ${summary.files} files, ${(bytes / 1e6).toFixed(1)} MB.`;
  return print(`${json ? JSON.stringify(summary) : text}\n`);
}
