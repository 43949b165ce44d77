import { openExistingFiles } from "../../../libs/backends/backends.ts";
import { listStreams } from "../../../libs/batches/manifest.ts";
import { UsageError } from "../../../libs/errors/errors.ts";
import { parseDuration } from "../../../libs/events/duration.ts";
import { MAX_ID_CHARS } from "../../../libs/events/limits.ts";
import { DAY_MS } from "../../../libs/events/time.ts";
import { isEmpty, readText } from "../../../libs/events/values.ts";
import { checkServerSettings } from "../../../libs/settings/cluster-rules.ts";
import type { Settings } from "../../../libs/settings/schema.ts";
import { TABLE_NAMES } from "../../../libs/tables/tables.ts";
import { erase, type Outcome } from "../../eraser/eraser.ts";
import type { EraseFlags } from "../definitions/erase.ts";
import { printRows } from "../rows.ts";
import { note, print, safeLines } from "../terminal.ts";

/** Prints neither the id nor those of its browsers, so that the output can be kept as a record. */
export async function eraseCommand(flags: EraseFlags, settings: Settings): Promise<void> {
  const id = asStored("--user", flags.user);
  const site = flags.site === undefined ? undefined : asStored("--site", flags.site);
  const timeoutMs = parseDuration(flags.timeout);
  if (!(timeoutMs > 0 && timeoutMs <= DAY_MS))
    throw new UsageError("--timeout must be a duration such as 30s or 5m, of at most 1d.");
  checkServerSettings("start", settings);

  const files = await openExistingFiles(settings);
  const outcome = await erase({ id, site }, { settings, files, timeoutMs });
  // A mistyped place would look like a visitor with no data.
  if (outcome.streams.length + (await listStreams(files)).length === 0)
    note(`There is no data at ${files.uriOf("")}: check --data and --files.`);
  if (flags.json) await print(`${safeLines(JSON.stringify(outcome))}\n`);
  else await printOutcome(outcome);
  if (outcome.failures.length === 0) return;
  const lines = outcome.failures.map(({ store, error }) => `${store}: ${error}`);
  throw new Error(
    ["The erasure is not complete. Mend this, and run the same command again.", ...lines].join("\n"),
  );
}

/** Cleaned as an event's text is. */
function asStored(flag: string, given: string): string {
  const text = readText(given);
  if (text === undefined || isEmpty(given) || given.length > MAX_ID_CHARS)
    throw new UsageError(`${flag} must have from 1 to ${MAX_ID_CHARS} characters.`);
  return text;
}

async function printOutcome({ browsers, streams, removed, unreached }: Outcome): Promise<void> {
  const stores = Object.values(removed);
  const rows = TABLE_NAMES.filter((table) => stores.some((counts) => counts[table])).map((table) => [
    table,
    ...stores.map((counts) => counts[table] ?? 0),
  ]);
  if (rows.length === 0) await print("No rows were removed.\n");
  else await printRows({ columns: ["rows removed", ...Object.keys(removed)], batches: [rows] }, {});

  const lines = [
    streams.length > 0 && `Cleared from the open state of: ${streams.join(", ")}.`,
    browsers.own > 0 && `Browsers of this account, erased whole: ${browsers.own}.`,
    browsers.shared > 0 &&
      `Browsers that another account used too, and lost only this one's rows: ${browsers.shared}.`,
    "Aggregates stay.\n\nNot reached:",
    ...unreached.map(({ place, why }) => `  ${place}: ${why}`),
  ];
  await print(`\n${safeLines(lines.filter(Boolean).join("\n"))}\n`);
}
