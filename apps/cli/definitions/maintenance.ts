import type { Command } from "commander";
import type { UpkeepFlags } from "../commands/upkeep.ts";
import { examples } from "./examples.ts";
import { JSON_HELP, withSettings } from "./options.ts";

export function defineSweep(command: Command): void {
  command
    .option("--retry", "Also try, at once, the files that BigQuery refused and the jobs that failed.")
    .addHelpText(
      "after",
      examples("tidemark sweep --files gs://acme-clicks --warehouse bigquery://acme/clicks"),
    );
  const settings = withSettings(command, ["storage"]);
  command.action(async (flags: { retry?: boolean }) =>
    (await import("../commands/sweep.ts")).sweepCommand(flags, settings()),
  );
}

export function defineUpkeep(command: Command): void {
  command
    .option("--trust-clock", "Let --retention go by this machine's date, also after a long pause or a jump.")
    .option("--json", JSON_HELP)
    .addHelpText("after", examples("tidemark upkeep --retention 90d"));
  const settings = withSettings(command, ["storage", "upkeep"]);
  command.action(async (flags: UpkeepFlags) =>
    (await import("../commands/upkeep.ts")).upkeepCommand(flags, settings()),
  );
}

export function defineBuildFunction(command: Command): void {
  command
    .argument("<folder>", "A new or empty folder, or an earlier build.")
    .addHelpText("after", examples("tidemark build-function ./function"))
    .action(async (folder: string) =>
      (await import("../commands/build-function.ts")).buildFunctionCommand(folder),
    );
}
