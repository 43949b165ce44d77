// The commands. Only one that is named gets its options, and its code only when it runs, so that --help is quick.
import { Command } from "commander";
import type { Role } from "../../libs/settings/cluster-rules.ts";
import { examples } from "./definitions/examples.ts";
import { safeLines } from "./terminal.ts";

type Entry = [name: string, about: string, define: (command: Command) => Promise<void>];

const role = (name: Role, about: string): Entry => [
  name,
  `One role of a cluster: ${about}`,
  async (command) => (await import("./definitions/servers.ts")).defineRole(command, name),
];

const COMMANDS: Entry[] = [
  [
    "start",
    "Run the API, worker and loader together. Needs no service.",
    async (command) => (await import("./definitions/servers.ts")).defineStart(command),
  ],
  role("api", "take events and serve reports."),
  role("worker", "build sessions and windows, and publish them."),
  role("loader", "load what is published into the warehouse."),
  [
    "import",
    "Process files to their end. Content that is already imported changes nothing.",
    async (command) => (await import("./definitions/import.ts")).defineImport(command),
  ],
  [
    "sql",
    "Query the tables by name, also while the server runs.",
    async (command) => (await import("./definitions/query.ts")).defineSql(command),
  ],
  [
    "report",
    "Print a report.",
    async (command) => (await import("./definitions/query.ts")).defineReport(command),
  ],
  [
    "generate",
    "Make seeded, realistic traffic, to a file, a folder, the API or a Kafka topic.",
    async (command) => (await import("./definitions/generate.ts")).defineGenerate(command),
  ],
  [
    "erase",
    "Remove the data of one visitor or account. Aggregates stay.",
    async (command) => (await import("./definitions/erase.ts")).defineErase(command),
  ],
  [
    "check",
    "Check the files and the tables, and name what is wrong.",
    async (command) => (await import("./definitions/check.ts")).defineCheck(command),
  ],
  [
    "backup",
    "Copy the data as of one moment, also while the server runs.",
    async (command) => (await import("./definitions/backup.ts")).defineBackup(command),
  ],
  [
    "restore",
    "Verify a backup, put it in an empty --data, and load its tables.",
    async (command) => (await import("./definitions/backup.ts")).defineRestore(command),
  ],
  [
    "sinks",
    "Show how far each --sink has got and what it refused, or send to it.",
    async (command) => (await import("./definitions/sinks.ts")).defineSinks(command),
  ],
  [
    "sweep",
    "Load every manifest that the warehouse lacks, and name what cannot be loaded.",
    async (command) => (await import("./definitions/maintenance.ts")).defineSweep(command),
  ],
  [
    "upkeep",
    "Merge small files, remove garbage and apply --retention now. A loader does so by itself.",
    async (command) => (await import("./definitions/maintenance.ts")).defineUpkeep(command),
  ],
  [
    "build-function",
    "Write the Cloud Function that loads BigQuery, as a folder ready to deploy.",
    async (command) => (await import("./definitions/maintenance.ts")).defineBuildFunction(command),
  ],
];

export async function buildProgram(version: string, args: string[]): Promise<Command> {
  const program = new Command("tidemark")
    .description("A self-hosted clickstream pipeline whose counts stay exactly right.")
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(safeLines(text.replace(/\n(?=\()/, " "))) })
    .addHelpText(
      "after",
      examples(
        "tidemark start",
        "tidemark import events.csv",
        "tidemark report overview --by day",
        'tidemark sql "SELECT count(*) FROM sessions"',
      ),
    );
  for (const [name, about, define] of COMMANDS) {
    const command = program.command(name).description(about);
    if (args.includes(name)) await define(command);
  }
  return program;
}
