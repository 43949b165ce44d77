import { diskSamples, processSamples } from "../../libs/metrics/process.ts";
import { sample } from "../../libs/metrics/sample.ts";
import type { Context } from "./context.ts";

/** What only the main thread reports, because it holds for the whole process. */
export function meterProcess(
  { meter, settings, shape }: Context,
  role: string,
  problems: () => string[],
): void {
  meter.series("tidemark_info", { role }).value = 1;
  // So that the alerts need no editing to suit the settings.
  meter.series("tidemark_partitions", {}).value = shape.partitions;
  meter.series("tidemark_window_seconds", {}).value = shape.windowMs / 1000;
  meter.series("tidemark_lateness_seconds", {}).value = settings.latenessMs / 1000;
  meter.series("tidemark_flush_interval_seconds", {}).value = settings.flushIntervalMs / 1000;
  meter.onScrape("readiness", () => [sample("tidemark_ready", {}, Number(problems().length === 0))]);
  meter.onScrape("process", processSamples);
  if (!settings.kafka) meter.onScrape("disk", () => diskSamples(settings.data));
}
