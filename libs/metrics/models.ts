import type { ModelStore } from "../model-store/model-store.ts";
import { modelReport, type ModelRow } from "../reports/model.ts";
import { sample, type Sample } from "./sample.ts";

/** `--max-models` bounds the sites that senders can bring. */
export async function modelSamples(models: ModelStore): Promise<Sample[]> {
  return (await modelReport({}, models)).flatMap((row) =>
    valuesOf(row).flatMap(([name, value]) =>
      value === null ? [] : sample(`tidemark_model_${name}`, { site: row.site }, value),
    ),
  );
}

function valuesOf(row: ModelRow) {
  return [
    ["updates", row.updates],
    ["learned_sessions", row.sessions],
    ["log_loss", row.log_loss],
    ["base_log_loss", row.base_log_loss],
    ["auc", row.auc],
    ["drifts", row.drift.count],
    ["drift_alarm_share", row.drift.alarm_share],
  ] as const;
}
