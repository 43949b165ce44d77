import { Engine } from "../../libs/engine/engine.ts";
import { normalize } from "../../libs/events/normalize.ts";
import { generateTraffic } from "../../libs/generator/traffic.ts";
import { LearningModels } from "../../libs/model/models.ts";
import { RULES } from "./rig.ts";
import { noRows } from "./rows.ts";

const ARRIVAL = {
  receivedAtMs: 0,
  newId: () => "",
  missingTimeMs: () => undefined,
  mayCountTransitions: false,
};
const START_MS = Date.UTC(2026, 2, 1);
export const hours = (count: number) => START_MS + count * 3_600_000;

export function* generated(options = {}) {
  for (const raw of generateTraffic({ startMs: START_MS, only: "sessions", ...options }))
    yield normalize(raw, ARRIVAL);
}

/** Runs events in time order through an engine that learns as it goes, as an import does. */
export function learnFrom(events, onRows = (rows) => void rows, models = LearningModels.untrained(10)) {
  let rows = noRows();
  const engine = new Engine({ ...RULES, models }, { add: (table, row) => rows[table].push(row) });
  let count = 0;
  for (const event of events) {
    engine.pushInEventTime([event]);
    if (++count % 1000 > 0) continue;
    onRows(rows);
    rows = noRows();
  }
  engine.finish();
  onRows(rows);
  return [...models.bySite.values()][0];
}

/** Exact, by ranks, from pairs of a prediction and its label. */
export function aucOf(pairs: [number, boolean][]) {
  const ties = new Map();
  for (const [prediction, label] of pairs) {
    if (!ties.has(prediction)) ties.set(prediction, [0, 0]);
    ties.get(prediction)[Number(label)]++;
  }
  let [negatives, positives, ordered] = [0, 0, 0];
  for (const [, [no, yes]] of [...ties].sort(([a], [b]) => a - b)) {
    ordered += yes * (negatives + no / 2);
    negatives += no;
    positives += yes;
  }
  return ordered / (positives * negatives);
}
