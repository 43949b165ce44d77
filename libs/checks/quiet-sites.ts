import { counted } from "../output/count-text.ts";
import type { Range } from "../reports/range.ts";
import { IS_RUNNING } from "../reports/sql.ts";
import type { Warehouse } from "../warehouse/warehouse.ts";
import { isoOf, note, type Finding } from "./finding.ts";
import { select } from "./scan.ts";
import type { StreamRecord } from "./stream-record.ts";

const NAMED_SITES = 10;

/** `current` are the streams that keep up. A site is quiet when it has no event in or after their last final window. */
export async function* quietSites(
  warehouse: Warehouse,
  range: Range,
  current: StreamRecord[],
  windowMs: number,
): AsyncGenerator<Finding> {
  if (current.length === 0) return;
  const sites = await select<{ stream: string; site: string; last_ms: number }>(
    warehouse,
    (scan) => `
      SELECT stream, site, MAX(${scan.dialect.msOfTime("event_time")}) AS last_ms FROM ${scan.rows("events", range)}
      WHERE ${IS_RUNNING} AND NOT is_bot GROUP BY stream, site ORDER BY last_ms DESC, site`,
  );
  for (const { stream, manifests } of current) {
    const sealedUntilMs = manifests.at(-1)?.progress?.sealedUntilMs;
    if (!sealedUntilMs) continue;
    const say = (what: string) =>
      note(`${what}. The stream ${stream} is running, and final until ${isoOf(sealedUntilMs)}.`, { stream });
    const own = sites.filter((site) => site.stream === stream);
    const quiet = own.filter(({ last_ms }) => last_ms < sealedUntilMs - windowMs);
    if (own.length === 0) yield say("Every site is quiet: there are no events");
    for (const { site, last_ms } of quiet.slice(0, NAMED_SITES))
      yield say(`The site ${site} is quiet: its last event was at ${isoOf(last_ms)}`);
    if (quiet.length > NAMED_SITES)
      yield say(`${counted(quiet.length - NAMED_SITES, "more site is", "more sites are")} quiet`);
  }
}
