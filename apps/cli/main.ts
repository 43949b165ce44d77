#!/usr/bin/env node
import { createRequire } from "node:module";
import { CommanderError } from "commander";
import { hasCode, messageOf, UsageError } from "../../libs/errors/errors.ts";
import { buildProgram } from "./program.ts";
import { note } from "./terminal.ts";

const { version } = createRequire(import.meta.url)("tidemark/package.json") as { version: string };

const DISK_ADVICE = {
  EACCES: "may not be used by this user: change its permissions, or choose another place",
  EEXIST: "is a file where a folder is needed: choose another place",
  ENOTDIR: "leads through a file where a folder is needed: choose another place",
  ENOSPC: "is on a full disk: make room, and run the command again",
  EROFS: "is on a read-only disk: choose another place",
};

function diskTrouble(error: unknown): string | undefined {
  const advice = Object.entries(DISK_ADVICE).find(([code]) => hasCode(error, code))?.[1];
  return advice && `${(error as NodeJS.ErrnoException).path ?? "The data folder"} ${advice}.`;
}

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  note(`error: ${diskTrouble(error) ?? messageOf(error)}`);
  return error instanceof UsageError ? 2 : 1;
}

// A reader such as `head` that has seen enough is no failure.
process.stdout.on("error", (error) => process.exit(hasCode(error, "EPIPE") ? 0 : exitCodeOf(error)));
// There is nowhere to say that notes cannot be written, and the work matters more.
process.stderr.on("error", () => undefined);

try {
  const program = await buildProgram(version, process.argv.slice(2));
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
