import { DAY_MS } from "../events/time.ts";
import type { Range } from "../reports/range.ts";
import type { Warehouse } from "../warehouse/warehouse.ts";
import { select } from "./scan.ts";
import { removedRows, type StreamRecord } from "./stream-record.ts";

/** The time in which no load can change a stream's tables any more, and retention has not. */
export interface Settled {
  stream: string;
  /** Only where retention has been, which goes by a different time in each table. */
  fromMs?: number;
  /** Every window before this is loaded, with all its events. An import has none, being final as a whole. */
  untilMs?: number;
  gapMs: number;
  /** An erasure takes events and sessions, and leaves what the other tables made of them. */
  hasLostRows: boolean;
}

/** Leaves out the streams that have no such time. */
export async function settledOf(
  warehouse: Warehouse,
  range: Range,
  streams: StreamRecord[],
): Promise<Settled[]> {
  const firstDays = streams.some(hasExpired) ? await firstDaysIn(warehouse, range) : undefined;
  return streams.flatMap((record) => {
    const { stream, manifests, waiting, gaps } = record;
    const lastLoaded = manifests[(waiting[0] ? manifests.indexOf(waiting[0]) : manifests.length) - 1];
    const fromMs = hasExpired(record) ? firstDays?.get(stream) : undefined;
    if (!lastLoaded || gaps.length > 0 || (hasExpired(record) && fromMs === undefined)) return [];
    const { sealedUntilMs: untilMs, gapMs = 0 } = lastLoaded.progress ?? {};
    return { stream, fromMs, untilMs, gapMs, hasLostRows: record.counts.some(({ removed }) => removed > 0) };
  });
}

/** Nothing else takes rows out of this table. */
function hasExpired(record: StreamRecord): boolean {
  return removedRows(record, "event_counts") > 0;
}

/** The start of each stream's first day with events. A late event may come for a day that is gone. */
async function firstDaysIn(warehouse: Warehouse, range: Range): Promise<Map<string, number>> {
  const rows = await select<{ stream: string; day_number: number }>(
    warehouse,
    (scan) => `
      SELECT stream, MIN(${scan.dayOf("event_time")}) AS day_number FROM ${scan.rows("events", range)}
      WHERE NOT is_late GROUP BY stream`,
  );
  return new Map(rows.map(({ stream, day_number }) => [stream, day_number * DAY_MS]));
}
