// Tells a stalled pipeline from a quiet site. A running stream publishes each time its horizon moves, also with no rows.
import type { Manifest } from "../batches/manifest.ts";
import { LIVE } from "../batches/names.ts";
import { firstNumberOf } from "../batches/series.ts";
import { counted } from "../output/count-text.ts";
import { fault, isoOf, note, type Finding } from "./finding.ts";
import type { StreamRecord } from "./stream-record.ts";

export interface Pace {
  nowMs: number;
  windowMs: number;
  latenessMs: number;
  flushIntervalMs: number;
  /** How much later than these allow a step may be. */
  maxDelayMs: number;
}

export function* lateLoads({ stream, waiting }: StreamRecord, pace: Pace): Generator<Finding> {
  const late = waiting.filter(({ publishedAtMs }) => pace.nowMs - publishedAtMs > pace.maxDelayMs);
  const [first] = late;
  if (!first) return;
  const from = isoOf(first.publishedAtMs);
  yield fault(
    `Loading has stalled: the warehouse lacks ${counted(late.length, "manifest")} of ${stream}, starting with number ${firstNumberOf(first)} of ${from}. Run tidemark sweep, which says why.`,
    { stream, from },
  );
}

/** Nothing for a stream that keeps up, or for an import. */
export function* stalls(record: StreamRecord, pace: Pace, isMeantToRun: boolean): Generator<Finding> {
  const { stream, manifests } = record;
  const why = whyBehind(record, pace);
  if (why === undefined) return;
  const sealedUntilMs = manifests.at(-1)?.progress?.sealedUntilMs;
  const from = sealedUntilMs ? isoOf(sealedUntilMs) : undefined;
  const windows = from ? `its windows from ${from} on` : "all its windows";
  yield isMeantToRun
    ? fault(
        `The stream ${stream} has stalled, and ${windows} are missing: ${why}. If no server is meant to run, give --stopped.`,
        { stream, from },
      )
    : note(`The stream ${stream} has stopped, and ${windows} are not final: ${why}.`, { stream, from });
}

function whyBehind({ stream, manifests }: StreamRecord, pace: Pace): string | undefined {
  const latest = manifests.at(-1);
  if (!latest?.progress) return undefined;
  // The worker and the publisher may each wait for a flush.
  const patienceMs = pace.windowMs + 2 * pace.flushIntervalMs + pace.maxDelayMs;
  if (pace.nowMs - latest.publishedAtMs > patienceMs)
    return `nothing has been published since ${isoOf(latest.publishedAtMs)}`;

  const { sealedUntilMs, partitions } = latest.progress;
  // A source may be reading the past.
  if (stream !== LIVE || pace.nowMs - latenessOf(manifests, pace) - sealedUntilMs <= patienceMs)
    return undefined;
  const slowest = partitions.flatMap(({ horizonMs }, n) => (horizonMs <= sealedUntilMs ? n : []));
  return slowest.length === partitions.length
    ? "its workers are behind, or its clock stands still"
    : `no worker keeps up with partition ${slowest.join(", ")}`;
}

/** The server's may be longer than the one given here, and no window was ever sealed sooner than it allows. */
function latenessOf(manifests: Manifest[], { latenessMs }: Pace): number {
  const shownMs = manifests.reduce(
    (least, { publishedAtMs, progress }) =>
      progress?.sealedUntilMs ? Math.min(least, publishedAtMs - progress.sealedUntilMs) : least,
    Infinity,
  );
  return shownMs === Infinity ? latenessMs : Math.max(latenessMs, shownMs);
}
