import type { Command } from "commander";
import { examples } from "./examples.ts";
import { JSON_HELP, withSettings } from "./options.ts";

export interface CheckFlags {
  from?: string;
  maxDelay: string;
  stopped?: boolean;
  json?: boolean;
}

export function defineCheck(command: Command): void {
  command
    .option("--from <time>", "Read only the rows and parts since then: a date or time in UTC, or 7d or 24h.")
    .option("--max-delay <duration>", "How far behind publishing or loading may be.", "5m")
    .option("--stopped", "No server is meant to be running, so its last windows may be missing.")
    .option("--json", JSON_HELP)
    .addHelpText(
      "after",
      examples(
        "tidemark check",
        "tidemark check --from 2d --json",
        "tidemark check --stopped --data ./restored",
      ),
    );
  const settings = withSettings(command, ["storage", "time", "flush"]);
  command.action(async (flags: CheckFlags) =>
    (await import("../commands/check.ts")).checkCommand(flags, settings()),
  );
}
