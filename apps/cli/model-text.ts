import { countText } from "../../libs/output/count-text.ts";
import { escapeControls } from "../../libs/output/escape-controls.ts";
import type { ModelRow } from "../../libs/reports/model.ts";

const SHOWN_WEIGHTS = 14;
const SHOWN_UPDATES = 5;
const BAR_CELLS = 16;

export function modelText(row: ModelRow): string {
  const origin = row.started_from === null ? row.stream : `${row.stream}, begun from ${row.started_from}`;
  const lines = [
    `${escapeControls(row.site)} (${origin}): update ${countText(row.updates)}, ${countText(row.sessions)} sessions, ${countText(row.events)} events scored`,
    "",
    `  Log loss     ${fixed(row.log_loss, 4)}   base rate ${fixed(row.base_log_loss, 4)}`,
    `  AUC          ${fixed(row.auc, 4)}   chance    0.5000`,
    `  Accuracy     ${percent(row.accuracy)}   always no ${percent(row.always_no_accuracy)}`,
    `  Next action  ${fixed(row.next_action_log_loss, 4)}   by class frequencies ${fixed(row.next_action_base_log_loss, 4)} (log loss)`,
    `  Drift        ${driftText(row.drift)}`,
    "",
    ...weightLines(row.weights),
    "",
    columns("Calibration", "events", "predicted", "observed"),
    ...row.calibration
      .filter((band) => band.events > 0)
      .map(({ from, to, events, predicted, observed }) =>
        columns(`${100 * from} to ${100 * to}%`, countText(events), percent(predicted), percent(observed)),
      ),
    "",
    columns("Update", "events", "log loss", "base rate"),
    ...row.history
      .slice(-SHOWN_UPDATES)
      .map(({ update, events, log_loss, base_log_loss }) =>
        columns(countText(update), countText(events), fixed(log_loss, 4), fixed(base_log_loss, 4)),
      ),
  ];
  return `${lines.join("\n")}\n`;
}

function driftText({ status, alarm_share: share, count: found, latest }: ModelRow["drift"]): string {
  const last = latest.at(-1);
  const now = status === "steady" ? `steady, ${Math.round(100 * share)}% of the way to an alarm` : status;
  return last
    ? `${now}; found ${found === 1 ? "once" : `${found} times, last`} at ${last.at}: ${last.kind}`
    : now;
}

function weightLines({ intercept = 0, ...weights }: ModelRow["weights"]): string[] {
  const heaviest = Object.entries(weights)
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .slice(0, SHOWN_WEIGHTS);
  const scale = BAR_CELLS / Math.max(1, ...heaviest.map(([, weight]) => Math.abs(weight)));
  const bar = (weight: number) => "█".repeat(Math.round(scale * Math.max(0, weight)));
  return [
    `  Heaviest weights (intercept ${fixed(intercept, 2)})`,
    ...heaviest.map(
      ([name, weight]) =>
        `  ${name.padEnd(22)}${fixed(weight, 2).padStart(6)} ${bar(-weight).padStart(BAR_CELLS)}│${bar(weight)}`,
    ),
  ];
}

function columns(label: string, ...cells: string[]): string {
  return `  ${label.padEnd(14)}${cells.map((cell) => cell.padStart(12)).join("")}`;
}

function fixed(value: number | null, digits: number): string {
  return value?.toFixed(digits) ?? "none".padStart(digits + 2);
}

function percent(share: number | null): string {
  return share === null ? "  none" : `${(100 * share).toFixed(2)}%`;
}
