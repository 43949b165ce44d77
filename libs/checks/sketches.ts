import { Sketch } from "../engine/sketch.ts";
import { NewerFormatError } from "../errors/format-version.ts";
import { counted } from "../output/count-text.ts";
import type { Range } from "../reports/range.ts";
import type { Warehouse } from "../warehouse/warehouse.ts";
import { fault, type Finding } from "./finding.ts";
import { Scan } from "./scan.ts";
import { merged, placeOf, whereIs, type Spread } from "./spread.ts";

// Three standard errors would be passed by chance some 300 times in a year of windows. The share is over seven.
const MAX_ERROR_SHARE = 0.06;
/** Among few visitors the error is a count of those who share a register, whose tail is longer than a normal one. */
const MAX_SHARING_VISITORS = 5;

function isWithinError(sketch: Uint8Array, visitors: number): boolean {
  try {
    const estimate = new Sketch().merge(sketch).estimate();
    return estimate > 0 && Math.abs(estimate - visitors) <= MAX_SHARING_VISITORS + MAX_ERROR_SHARE * visitors;
  } catch (error) {
    if (error instanceof NewerFormatError) throw error;
    return false;
  }
}

type SketchRow = [stream: string, site: string, startMs: number, visitors: number, sketch: string | null];

export async function* wrongSketches(warehouse: Warehouse, stretches: Range[]): AsyncGenerator<Finding> {
  let spreads: Spread[] = [];
  for (const stretch of stretches) {
    const scan = new Scan(warehouse);
    const { batches } = await scan.run(`
      SELECT stream, site, ${scan.dialect.msOfTime("window_start")} AS start_ms, visitors, visitor_sketch
      FROM ${scan.rows("traffic", stretch)} WHERE window_start IS NOT NULL`);
    for await (const batch of batches) {
      for (const [stream, site, startMs, visitors, sketch] of batch as SketchRow[]) {
        if (isWithinError(Buffer.from(sketch ?? "", "base64"), visitors)) continue;
        spreads.push({
          stream,
          amount: 1,
          first_ms: startMs,
          last_ms: startMs,
          first_site: site,
          last_site: site,
        });
      }
      spreads = merged(spreads);
    }
  }
  for (const spread of spreads) {
    const sketches = counted(spread.amount, "visitor sketch", "visitor sketches");
    const message = `traffic has ${sketches} far from the exact visitors, ${whereIs(spread, true)}.`;
    yield fault(message, { table: "traffic", ...placeOf(spread) });
  }
}
