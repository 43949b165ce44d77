import { diskSamples, processSamples } from "../../libs/metrics/process.ts";
import { sample } from "../../libs/metrics/sample.ts";
import type { Context } from "./context.ts";

/** What only the main thread reports, because it holds for the whole process. */
export function meterProcess({ meter, settings }: Context, role: string, problems: () => string[]): void {
  meter.series("tidemark_info", { role }).value = 1;
  meter.onScrape("readiness", () => [sample("tidemark_ready", {}, Number(problems().length === 0))]);
  meter.onScrape("process", processSamples);
  if (!settings.kafka) meter.onScrape("disk", () => diskSamples(settings.data));
}
