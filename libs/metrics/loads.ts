import type { Files } from "../files/files.ts";
import { PipelineStatus } from "../live/pipeline-status.ts";
import type { Warehouse } from "../warehouse/warehouse.ts";
import { timed, type Meter } from "./meter.ts";
import { sample, type Sample } from "./sample.ts";

/** Reports how far the warehouse is behind, and gives it back with its loads timed. */
export function meterLoads(
  meter: Meter,
  files: Files,
  warehouse: Warehouse,
  now: () => number,
): Pick<Warehouse, "load" | "loaded"> {
  const status = new PipelineStatus(files, warehouse);
  meter.onScrape("warehouse", () => loadSamples(status, now()));
  const seconds = meter.series("tidemark_load_seconds", {});
  return {
    load: (manifest) => timed(seconds, () => warehouse.load(manifest)),
    loaded: (stream) => warehouse.loaded(stream),
  };
}

/** From the manifests and the warehouse, so every loader says the same, whichever of them loaded. */
async function loadSamples(status: PipelineStatus, nowMs: number): Promise<Sample[]> {
  const { streams } = await status.read([]);
  return streams.flatMap(({ stream, waiting_manifests, last_load_at }) => [
    sample("tidemark_load_lag_manifests", { stream }, waiting_manifests),
    ...(last_load_at
      ? [sample("tidemark_last_load_age_seconds", { stream }, (nowMs - Date.parse(last_load_at)) / 1000)]
      : []),
  ]);
}
