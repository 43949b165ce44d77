import type { Command } from "commander";
import { examples } from "./examples.ts";
import { JSON_HELP, withSettings } from "./options.ts";

export interface EraseFlags {
  user: string;
  site?: string;
  timeout: string;
  json?: boolean;
}

export function defineErase(command: Command): void {
  command
    .requiredOption("--user <id>", "A userId, or an accountId with the browsers that used no other account.")
    .option("--site <site>", "Only on this site.")
    .option("--timeout <duration>", "How long each wait for the workers or a sink may take.", "5m")
    .option("--json", JSON_HELP)
    .addHelpText(
      "after",
      examples(
        "tidemark erase --user 3f9c2a",
        "tidemark erase --user customer-42 --site shop --sink http://localhost:9200",
      ),
    );
  const settings = withSettings(command, ["storage", "cluster", "sinks"]);
  command.action(async (flags: EraseFlags) =>
    (await import("../commands/erase.ts")).eraseCommand(flags, settings()),
  );
}
