import { DAY_MS } from "../events/time.ts";
import type { Range } from "../reports/range.ts";
import type { Warehouse } from "../warehouse/warehouse.ts";
import { select } from "./scan.ts";

/** What a query holds in memory grows with this. */
const MAX_STRETCH_EVENTS = 1_000_000;

export interface Stretch extends Range {
  /** The events of a window that starts in it are less than this past its end. */
  overhangMs: number;
}

/** Cuts the range between days, so that memory does not grow with it. BigQuery would bill each stretch anew. */
export async function stretchesOf(
  warehouse: Warehouse,
  { fromMs }: Pick<Range, "fromMs">,
  maxEvents = MAX_STRETCH_EVENTS,
): Promise<Stretch[]> {
  if (!warehouse.dialect.hasSlices) return [{ fromMs, overhangMs: 0 }];
  const days = await select<{ day_number: number; events: number; overhang_ms: number }>(
    warehouse,
    (scan) => {
      const intoWindow = `${scan.dialect.msOfTime("event_time")} - ${scan.dialect.msOfTime("window_start")}`;
      return `
      SELECT ${scan.dayOf("event_time")} AS day_number, COUNT(*) AS events, MAX(${intoWindow}) AS overhang_ms
      FROM ${scan.rows("events", { fromMs })} WHERE event_time IS NOT NULL GROUP BY 1 ORDER BY 1`;
    },
  );
  const overhangMs = days.reduce((most, day) => Math.max(most, day.overhang_ms), 0);
  const starts = [fromMs];
  let held = 0;
  for (const { day_number, events } of days) {
    if (held > 0 && held + events > maxEvents) {
      starts.push(day_number * DAY_MS);
      held = 0;
    }
    held += events;
  }
  return starts.map((startMs, n) => ({ fromMs: startMs, toMs: starts[n + 1], overhangMs }));
}
