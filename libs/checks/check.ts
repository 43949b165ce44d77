import type { Files } from "../files/files.ts";
import type { Range } from "../reports/range.ts";
import type { Inventory, Warehouse } from "../warehouse/warehouse.ts";
import { disagreements } from "./agreement.ts";
import { faultOf, note, type Finding } from "./finding.ts";
import { nullKeys, repeatedKeys } from "./keys.ts";
import { wrongParts } from "./parts.ts";
import { lateLoads, stalls, type Pace } from "./progress.ts";
import { quietSites } from "./quiet-sites.ts";
import { wrongCounts, wrongTableFiles } from "./row-counts.ts";
import { wrongSketches } from "./sketches.ts";
import { readStreams, type StreamRecord } from "./stream-record.ts";
import { stretchesOf, type Stretch } from "./stretches.ts";

export interface CheckParts extends Omit<Pace, "nowMs"> {
  files: Files;
  warehouse: Warehouse;
  now: () => number;
  /** Leaves out the rows before this, and the parts that were published before it. */
  fromMs?: number;
  /** The streams that are meant to be running. That another has stopped is no fault. */
  running: readonly string[];
}

export type CheckName = "files" | "counts" | "progress" | "keys" | "agreement" | "sketches";

export interface Verdict {
  ok: boolean;
  checked: { streams: number; manifests: number; rows: number };
  findings: (Finding & { check: CheckName })[];
}

/**
 * Holds up no writer, so a fold, an erasure or an undo can change what it is reading. None of them gets in the way
 * twice at one place, and so a fault counts only if a second look finds it there too.
 */
export async function check(parts: CheckParts): Promise<Verdict> {
  const first = await look(parts);
  if (first.ok) return first;
  const placeOf = ({ check, stream, table, file }: Verdict["findings"][number]) =>
    JSON.stringify([check, stream, table, file]);
  const suspected = new Set(first.findings.filter(isFault).map(placeOf));
  const { checked, findings } = await look(parts);
  return verdictOf(
    checked,
    findings.filter((finding) => !isFault(finding) || suspected.has(placeOf(finding))),
  );
}

async function look(parts: CheckParts): Promise<Verdict> {
  const pace = { ...parts, nowMs: parts.now() };
  const inventory = await parts.warehouse.inventory();
  const streams = await readStreams(parts.files, inventory);
  const findings: Verdict["findings"] = [];
  for (const [check, run] of checksOf(parts, pace, inventory, streams)) {
    try {
      for await (const finding of run()) findings.push({ check, ...finding });
    } catch (error) {
      const failure = faultOf(error);
      findings.push({ check, ...failure, message: `The check of ${check} failed: ${failure.message}` });
    }
  }
  const manifests = streams.reduce((sum, { manifests }) => sum + manifests.length, 0);
  const rows = inventory.counts.reduce((sum, { held }) => sum + held, 0);
  return verdictOf({ streams: streams.length, manifests, rows }, findings);
}

type Step = [CheckName, () => Iterable<Finding> | AsyncIterable<Finding>];

function* checksOf(
  parts: CheckParts,
  pace: Pace,
  inventory: Inventory,
  streams: StreamRecord[],
): Generator<Step> {
  const { files, warehouse, fromMs, running, windowMs } = parts;
  const current: StreamRecord[] = [];
  yield ["files", () => wrongTableFiles(inventory, streams)];
  for (const record of streams) {
    yield ["files", () => record.gaps];
    yield ["files", () => wrongParts(files, record, fromMs)];
    yield ["counts", () => wrongCounts(record)];
    const isMeantToRun = running.includes(record.stream);
    const late = [...lateLoads(record, pace), ...stalls(record, pace, isMeantToRun)];
    if (isMeantToRun && late.length === 0) current.push(record);
    yield ["progress", () => late];
  }
  if (inventory.damaged.length > 0) {
    yield ["files", () => [note("The rows were not checked, because a query fails on a damaged file.")]];
    return;
  }

  const range: Range = { fromMs };
  let cut: Promise<Stretch[]> | undefined;
  const inStretches = (run: (stretches: Stretch[]) => AsyncIterable<Finding>) =>
    async function* () {
      yield* run(await (cut ??= stretchesOf(warehouse, range)));
    };
  yield ["progress", () => quietSites(warehouse, range, current, windowMs)];
  yield ["keys", () => nullKeys(warehouse, range)];
  yield ["keys", inStretches((stretches) => repeatedKeys(warehouse, stretches))];
  yield ["agreement", inStretches((stretches) => disagreements(warehouse, stretches, streams))];
  yield ["sketches", inStretches((stretches) => wrongSketches(warehouse, stretches))];
}

function verdictOf(checked: Verdict["checked"], findings: Verdict["findings"]): Verdict {
  return { ok: !findings.some(isFault), checked, findings };
}

function isFault({ level }: Finding): boolean {
  return level === "fault";
}
