import type { Command } from "commander";
import type { BackupFlags } from "../commands/backup.ts";
import { examples } from "./examples.ts";
import { JSON_HELP, withSettings } from "./options.ts";

export function defineBackup(command: Command): void {
  command
    .argument("<folder>", "A new or empty folder.")
    .option("--json", JSON_HELP)
    .addHelpText("after", examples("tidemark backup /mnt/backups/monday"));
  const settings = withSettings(command, ["storage"]);
  command.action(async (folder: string, flags: BackupFlags) =>
    (await import("../commands/backup.ts")).backupCommand(folder, flags, settings()),
  );
}

export function defineRestore(command: Command): void {
  command
    .argument("<folder>", "What tidemark backup wrote.")
    .option("--json", JSON_HELP)
    .addHelpText("after", examples("tidemark restore /mnt/backups/monday --data /var/lib/tidemark"));
  const settings = withSettings(command, ["storage"]);
  command.action(async (folder: string, flags: BackupFlags) =>
    (await import("../commands/backup.ts")).restoreCommand(folder, flags, settings()),
  );
}
