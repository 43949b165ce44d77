import { openExistingFiles, openWarehouse } from "../../../libs/backends/backends.ts";
import { Closers } from "../../../libs/backends/closers.ts";
import { LIVE } from "../../../libs/batches/names.ts";
import { readShape } from "../../../libs/batches/stream.ts";
import { check, type Verdict } from "../../../libs/checks/check.ts";
import { UsageError } from "../../../libs/errors/errors.ts";
import { parseDuration } from "../../../libs/events/duration.ts";
import type { Files } from "../../../libs/files/files.ts";
import { counted } from "../../../libs/output/count-text.ts";
import { readRangeEnd } from "../../../libs/reports/range.ts";
import { DEFAULT_WINDOW_MS, type Settings } from "../../../libs/settings/schema.ts";
import { streamOfSource } from "../../../libs/sources/stream-name.ts";
import type { CheckFlags } from "../definitions/check.ts";
import { escapeControls, print, safeLines } from "../terminal.ts";

/** A lost folder is a fault for each of its parts. */
const MAX_PRINTED_FAULTS = 50;

export async function checkCommand(flags: CheckFlags, settings: Settings): Promise<void> {
  const fromMs = readRangeEnd("--from", flags.from, "UTC", Date.now());
  const maxDelayMs = parseDuration(flags.maxDelay);
  if (Number.isNaN(maxDelayMs)) throw new UsageError("--max-delay must be a duration such as 30s or 5m.");

  const verdict = await Closers.during(async (closers) => {
    const files = await openExistingFiles(settings);
    const warehouse = closers.own(await openWarehouse(settings, files));
    const { latenessMs, flushIntervalMs } = settings;
    const windowMs = (await readShape(files, LIVE))?.windowMs ?? DEFAULT_WINDOW_MS;
    const running = flags.stopped ? [] : await runningStreams(files, settings);
    const pace = { windowMs, latenessMs, flushIntervalMs, maxDelayMs };
    return check({ files, warehouse, now: Date.now, fromMs, running, ...pace });
  });
  await print(
    `${flags.json ? safeLines(JSON.stringify(verdict)) : linesOf(verdict).map(escapeControls).join("\n")}\n`,
  );
  if (!verdict.ok) process.exitCode = 1;
}

async function runningStreams(files: Files, { source }: Settings): Promise<string[]> {
  const ofSources = await Promise.all(source.map(({ text }) => streamOfSource(files, text)));
  return [LIVE, ...ofSources.filter((stream) => stream !== undefined)];
}

function linesOf({ checked, findings }: Verdict): string[] {
  const linesAt = (wanted: string) =>
    findings.flatMap(({ level, message }) => (level === wanted ? `${level}: ${message}` : []));
  const faults = linesAt("fault");
  const outcome = faults.length === 0 ? "No faults" : counted(faults.length, "fault");
  const scope = `${counted(checked.rows, "row")} and ${counted(checked.manifests, "manifest")}`;
  return [
    ...faults.slice(0, MAX_PRINTED_FAULTS),
    ...linesAt("note"),
    `${outcome} in ${scope}.${faults.length > MAX_PRINTED_FAULTS ? " --json lists them all." : ""}`,
  ];
}
