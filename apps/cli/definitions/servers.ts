import type { Command } from "commander";
import type { Role, ServerCommand } from "../../../libs/settings/cluster-rules.ts";
import type { Topic } from "../../../libs/settings/declare.ts";
import type { ServeFlags } from "../commands/serve.ts";
import { examples } from "./examples.ts";
import { withSettings } from "./options.ts";

const CLUSTER_EXAMPLE = "--kafka kafka:9092 --redis redis://redis:6379 --files /shared/files";

const TOPICS: Record<ServerCommand, Topic[]> = {
  start: ["upkeep", "api", "events", "time", "flush", "sources", "sinks"],
  api: ["api", "events"],
  worker: ["time", "flush", "sources"],
  loader: ["upkeep", "sinks"],
};

export function defineRole(command: Command, role: Role): void {
  defineServer(command, role, `tidemark ${role} ${CLUSTER_EXAMPLE} --admin-token "$TOKEN"`);
}

export function defineStart(command: Command): void {
  defineServer(
    command,
    "start",
    "tidemark start",
    "tidemark start --demo",
    "tidemark start --port 9000 --data /var/lib/tidemark",
    `tidemark start ${CLUSTER_EXAMPLE}`,
  );
  command
    .option("--demo", "Add generated history and live traffic, and a small shop at /demo/, as the site demo.")
    .option("--demo-history <duration>", "How much history the first --demo makes; 0 for none. Default: 14d.")
    .option("--demo-rate <number>", "The demo's live events a second; 0 for none. Default: 0.5.");
}

function defineServer(command: Command, name: ServerCommand, ...exampleLines: string[]): void {
  command.addHelpText("after", examples(...exampleLines));
  const settings = withSettings(command, ["storage", "http", "cluster", ...TOPICS[name]]);
  command.action(async (flags: ServeFlags) =>
    (await import("../commands/serve.ts")).serveCommand(name, settings(), flags),
  );
}
