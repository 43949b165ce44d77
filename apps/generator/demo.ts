// What `start --demo` shows: the same shop as `generate` makes, its past and its present.
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { openFiles, openWarehouse } from "../../libs/backends/backends.ts";
import { Closers } from "../../libs/backends/closers.ts";
import { messageOf } from "../../libs/errors/errors.ts";
import { loadInterrupted, readHistory } from "../importer/history.ts";
import { runImport } from "../importer/import.ts";
import { parseImportOptions } from "../importer/options.ts";
import { openSources } from "../importer/sources.ts";
import { sendMishaps } from "./demo-mishaps.ts";
import type { DemoFlags, Flags } from "./flags.ts";
import { planOf } from "./plan.ts";
import { runPlan, type RunParts } from "./run.ts";

const SITE = "demo";
/** Large enough to show in the reports after two weeks. */
const SHOP: Flags = { site: SITE, lift: 0.4, worseRanker: 0.2 };
/** A small shop, so that its history is imported in seconds. */
const HISTORY: Flags = { ...SHOP, rate: 0.1, weeklyRhythm: 0.2 };

export interface DemoParts extends RunParts {
  onHistory: (events: number) => void;
}

/** Runs until it is stopped. A half that fails gives a warning, and the other goes on. */
export async function runDemo(
  url: string,
  { demoHistory, demoRate }: DemoFlags,
  parts: DemoParts,
): Promise<void> {
  const nowMs = Date.now();
  const warnOf = (half: string) => (error: unknown) => {
    if (error !== parts.stop.reason) parts.onWarning(`The demo's ${half} failed: ${messageOf(error)}`);
  };
  const sendLive = async () => {
    await sendMishaps(url, SITE, nowMs, parts.stop);
    await runPlan(planOf({ ...SHOP, to: url, rate: demoRate }, nowMs), parts);
  };
  await Promise.all([
    demoHistory > 0 && ensureHistory(demoHistory, nowMs, parts).catch(warnOf("history")),
    demoRate > 0 && sendLive().catch(warnOf("live traffic")),
  ]);
}

function ensureHistory(durationMs: number, endMs: number, parts: DemoParts): Promise<void> {
  const { settings, stop } = parts;
  return Closers.during(async (closers) => {
    const files = await openFiles(settings);
    const warehouse = closers.own(await openWarehouse(settings, files));
    const earlier = (await readHistory(files)).imports.find(({ imported }) => imported.site === SITE);
    if (earlier) {
      await loadInterrupted([earlier], warehouse);
      return;
    }

    const path = join(settings.data, "demo-history.jsonl");
    closers.add(() => rm(path, { force: true }));
    const flags = { ...HISTORY, start: `${durationMs}ms`, duration: durationMs };
    await runPlan({ ...planOf(flags, endMs), destination: { kind: "file", path } }, parts);
    stop.throwIfAborted();
    const { counts } = await runImport(
      await openSources([path], settings, settings.data, closers),
      parseImportOptions({ site: SITE }, settings),
      {
        files,
        warehouse,
        scratchFolder: settings.data,
        now: Date.now,
        onProgress: () => stop.throwIfAborted(),
      },
    );
    parts.onHistory(counts.accepted);
  });
}
