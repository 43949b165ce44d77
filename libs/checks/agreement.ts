import { OTHER } from "../engine/seal.ts";
import { MAX_SESSION_MS } from "../engine/session.ts";
import { counted } from "../output/count-text.ts";
import { flag } from "../reports/sql.ts";
import type { Warehouse } from "../warehouse/warehouse.ts";
import { COMPARISONS, type Comparison } from "./comparisons.ts";
import { fault, note, type Finding } from "./finding.ts";
import { select, type Scan } from "./scan.ts";
import { settledOf, type Settled } from "./settled.ts";
import { merged, placeOf, spreadColumns, whereIs, type Spread } from "./spread.ts";
import type { StreamRecord } from "./stream-record.ts";
import type { Stretch } from "./stretches.ts";

interface Difference extends Spread {
  is_lack: boolean;
}

export async function* disagreements(
  warehouse: Warehouse,
  stretches: Stretch[],
  records: StreamRecord[],
): AsyncGenerator<Finding> {
  const streams = await settledOf(warehouse, { fromMs: stretches[0]?.fromMs }, records);
  const byName = new Map(streams.map((settled) => [settled.stream, settled]));
  const explained: Spread[] = [];
  for (const comparison of COMPARISONS) {
    const differences: Difference[] = [];
    for (const stretch of stretches) {
      const found = await select<Difference>(warehouse, (scan) =>
        differencesIn(scan, comparison, stretch, streams),
      );
      differences.push(...found.filter(({ stream }) => byName.has(stream)));
    }
    for (const isLack of [true, false]) {
      for (const spread of merged(differences.filter(({ is_lack }) => is_lack === isLack))) {
        // A shared browser keeps its events from before the login, and loses their session.
        const mayBeErased = !isLack || comparison.table === "sessions";
        if (mayBeErased && byName.get(spread.stream)?.hasLostRows) explained.push(spread);
        else yield findingOf(comparison, spread, isLack);
      }
    }
  }
  for (const spread of merged(explained))
    yield note(`The tables differ as they do after an erasure, ${whereIs(spread)}.`, placeOf(spread));
}

function findingOf(
  { table, against, unit, isByWindow }: Comparison,
  spread: Spread,
  isLack: boolean,
): Finding {
  const [poorer, richer] = isLack ? [table, against] : [against, table];
  const message = `${poorer} is missing ${counted(spread.amount, unit)} that ${richer} has, ${whereIs(spread, isByWindow)}.`;
  return fault(message, { table, ...placeOf(spread) });
}

function differencesIn(scan: Scan, comparison: Comparison, stretch: Stretch, streams: Settled[]): string {
  let rows = unequal(comparison.sql(scan, stretch));
  if (comparison.isByWindow) {
    rows = unequal(`
      SELECT stream, ${orOther("site", "stream, at_time")} AS site, at_time, item, due, held FROM (${rows})`);
    rows = unequal(`
      SELECT stream, site, at_time, ${orOther("item", "stream, site, at_time")} AS item, due, held FROM (${rows})`);
  }
  return `
    SELECT ${spreadColumns("SUM(ABS(due - held))", "at_ms")}, is_lack
    FROM (SELECT *, due > held AS is_lack, ${scan.dialect.msOfTime("at_time")} AS at_ms FROM (${rows}))
    WHERE ${isSettled(scan, comparison, streams)} GROUP BY stream, is_lack`;
}

function unequal(rows: string): string {
  return `
    SELECT * FROM (
      SELECT stream, site, at_time, item, SUM(due) AS due, SUM(held) AS held FROM (${rows}) GROUP BY 1, 2, 3, 4
    ) WHERE due <> held`;
}

/** Where a limit was passed, the names that differ must add up to `(other)`. */
function orOther(column: string, group: string): string {
  const hasOther = `MAX(${flag(`${column} = '${OTHER}'`)}) OVER (PARTITION BY ${group}) = 1`;
  return `CASE WHEN ${hasOther} THEN '${OTHER}' ELSE ${column} END`;
}

function isSettled(scan: Scan, { table }: Comparison, streams: Settled[]): string {
  // A session may have begun before what is kept, or still be open, for as long as the longest one lasts.
  const marginMs = table === "sessions" ? MAX_SESSION_MS : 0;
  const conditions = streams.flatMap(({ stream, fromMs, untilMs, gapMs }) => {
    const bounds = [
      ...(fromMs === undefined ? [] : [`at_ms >= ${fromMs + marginMs}`]),
      ...(untilMs === undefined ? [] : [`at_ms < ${untilMs - (marginMs && marginMs + gapMs)}`]),
    ];
    return bounds.length > 0 ? `(stream <> ${scan.text(stream)} OR ${bounds.join(" AND ")})` : [];
  });
  return ["TRUE", ...conditions].join(" AND ");
}
