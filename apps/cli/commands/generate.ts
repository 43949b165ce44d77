import { UsageError } from "../../../libs/errors/errors.ts";
import { countText } from "../../../libs/output/count-text.ts";
import type { Settings } from "../../../libs/settings/schema.ts";
import { readFlags, type GivenFlags } from "../../generator/flags.ts";
import { planOf } from "../../generator/plan.ts";
import { runPlan, type Totals } from "../../generator/run.ts";
import { ProgressBar } from "../progress.ts";
import { stopAsked } from "../signals.ts";
import { note, print } from "../terminal.ts";

const MB = 2 ** 20;
const PROGRESS_INTERVAL_MS = 500;

export type GenerateCommandFlags = GivenFlags & { json?: boolean };

export async function generateCommand(
  { json, ...given }: GenerateCommandFlags,
  settings: Settings,
): Promise<void> {
  const plan = planOf(readFlags(given), Date.now());
  const usesStdout = plan.destination.kind === "stdout";
  if (json && usesStdout)
    throw new UsageError("--json prints the summary, so the events need a place: give --to.");

  const stopper = new AbortController();
  void stopAsked().then(() => stopper.abort());
  const bar = new ProgressBar();
  const startMs = performance.now();
  let shownAtMs = startMs;
  const totals = await runPlan(plan, {
    settings,
    stop: stopper.signal,
    onProgress(soFar) {
      if ((usesStdout && process.stdout.isTTY) || performance.now() - shownAtMs < PROGRESS_INTERVAL_MS)
        return;
      shownAtMs = performance.now();
      bar.show(inWords(summaryOf(soFar, shownAtMs - startMs)));
    },
    onWarning(message) {
      bar.clear();
      note(message);
    },
  }).finally(() => bar.clear());

  const summary = summaryOf(totals, performance.now() - startMs);
  if (json) return print(`${JSON.stringify(summary)}\n`);
  const among = (["late", "repeats", "rejected"] as const).filter((name) => totals[name] > 0);
  const figures = among.map((name) => `${countText(totals[name])} ${name}`).join(", ");
  const line = `Wrote ${inWords(summary)}.${figures && ` Among them: ${figures}.`}`;
  if (usesStdout) note(line);
  else await print(`${line}\n`);
}

function summaryOf(totals: Totals, elapsedMs: number) {
  const rounded = (value: number) => Number(value.toFixed(3));
  return {
    ...totals,
    seconds: rounded(elapsedMs / 1000),
    eventsPerSecond: rounded((totals.events * 1000) / elapsedMs),
    mbPerSecond: rounded((totals.bytes * 1000) / MB / elapsedMs),
  };
}

function inWords({
  events,
  bytes,
  seconds,
  eventsPerSecond,
  mbPerSecond,
}: ReturnType<typeof summaryOf>): string {
  const shown = (value: number) =>
    value.toLocaleString("en", value < 10 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 });
  const rates = `${shown(eventsPerSecond)} events/s, ${shown(mbPerSecond)} MB/s`;
  return `${shown(events)} events, ${shown(bytes / MB)} MB in ${shown(seconds)} s: ${rates}`;
}
