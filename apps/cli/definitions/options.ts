// What the definitions of all commands share.
import { Option, type Command } from "commander";
import type { Topic } from "../../../libs/settings/declare.ts";
import type { Settings } from "../../../libs/settings/schema.ts";
import { readSettings, SETTINGS } from "../../../libs/settings/settings.ts";

export const JSON_HELP = "Print one JSON value and nothing else.";

/** Adds every setting to the command, and gives the function that reads them. */
export function withSettings(command: Command, topics: Topic[]): () => Settings {
  // `report --source` is a filter, and that command has no use for the setting.
  const free = SETTINGS.filter(({ flag }) => !command.options.some((option) => option.long === `--${flag}`));
  const options = free.map(({ flag, placeholder, about, shownDefault, topic, isRepeatable }) => {
    const option = new Option(`--${flag} <${placeholder}>`, `${about} Default: ${shownDefault}.`);
    if (isRepeatable)
      option.argParser((value, earlier?: string) => (earlier ? `${earlier}\n${value}` : value));
    command.addOption(option.helpGroup("Settings (--session-gap is also TIDEMARK_SESSION_GAP, and so on):"));
    return [flag, option.hideHelp(!topics.includes(topic))] as const;
  });
  return () => {
    const given = command.opts<Record<string, string | undefined>>();
    const flags = options.map(([flag, option]) => [flag, given[option.attributeName()]] as const);
    return readSettings(Object.fromEntries(flags), process.env);
  };
}

export function append(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
