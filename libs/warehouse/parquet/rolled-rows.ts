// Puts a view together from the rollups that are kept, and from the table's own rows where there is none.
import { DAY_MS } from "../../events/time.ts";
import { groupBy } from "../../tables/group-by.ts";
import { TABLES } from "../../tables/tables.ts";
import type { Rollup } from "../warehouse.ts";
import type { Bundle } from "./bundles.ts";
import { DUCKDB_DIALECT } from "./dialect.ts";
import type { Repeats } from "./repeats.ts";
import { parquetAt } from "./rows-in.ts";
import type { Shelf } from "./shelf.ts";
import type { View } from "./views.ts";

export interface Sources {
  shelf: Shelf;
  repeats: Repeats;
  /** Gives the name of a table in memory with the query's rows. */
  share(sql: string): Promise<string>;
}

type Span = [fromMs: number, toMs: number];

/** The query that each view stands for, by its name. */
export async function definitionsOf(views: View[], sources: Sources): Promise<Map<string, string>> {
  const { shelf, repeats } = sources;
  const paths = new Map<string, string>();
  // A bundle that lacks one rollup is read raw for all, so that they cut the table alike.
  const lacking = new Set<Bundle>();
  for (const { name, rollup, bundles } of views) {
    for (const bundle of bundles) {
      const stem = rollup && repeats.stemOf(rollup, bundle);
      const path = stem && (await shelf.take(stem));
      if (path) paths.set(name + bundle.id, path);
      else if (stem) lacking.add(bundle);
    }
  }
  const definitions = new Map<string, string>();
  for (const view of views) {
    const { name, rollup, bundles } = view;
    const kept = new Map<Bundle, string>();
    for (const bundle of bundles) {
      const path = paths.get(name + bundle.id);
      if (path && !lacking.has(bundle)) kept.set(bundle, path);
    }
    definitions.set(
      name,
      rollup ? await rolledRows(view, rollup, kept, sources) : repeats.rowsIn(view, bundles),
    );
  }
  return definitions;
}

async function rolledRows(
  { table, bundles, fromMs = -Infinity, toMs = Infinity }: View,
  rollup: Rollup,
  kept: Map<Bundle, string>,
  sources: Sources,
): Promise<string> {
  const { grainMs } = rollup;
  const { timeColumn } = TABLES[table];
  const whole: Span = [fromMs, toMs];
  const inner: Span = [Math.ceil(fromMs / grainMs) * grainMs, Math.floor(toMs / grainMs) * grainMs];
  const rolled = [...kept].filter(([bundle]) => meets(bundle, inner));
  const raw = bundles.filter((bundle) => !kept.has(bundle));
  const atEdge = [...kept.keys()].filter(
    (bundle) => meets(bundle, [fromMs, inner[0]]) || meets(bundle, [inner[1], toMs]),
  );

  const rowsIn = (some: Bundle[]) =>
    `FROM (${sources.repeats.rowsIn(rollup, some)}) WHERE ${within(timeColumn, whole)}`;
  const rests = [
    ...(raw.length > 0 || rolled.length === 0 ? [rowsIn(raw)] : []),
    // Apart, so that what is shared of them outlasts a flush.
    ...(atEdge.length > 0 ? [`${rowsIn(atEdge)} AND NOT (${within(timeColumn, inner)})`] : []),
  ];
  // Most files lie wholly in the range, and their times need not be read.
  const isCut = ({ dayMs }: Bundle) => grainMs < DAY_MS && (dayMs < inner[0] || dayMs + DAY_MS > inner[1]);
  const parts = Array.from(
    groupBy(rolled, ([bundle]) => (isCut(bundle) ? within(timeColumn, inner) : "TRUE")),
    ([condition, some]) => `FROM ${parquetAt(some.map(([, path]) => path))} WHERE ${condition}`,
  );
  for (const rest of rests) {
    const sql = rollup.sql(`(${rest})`, DUCKDB_DIALECT);
    parts.push(`FROM ${rollup.isCostly ? await sources.share(sql) : `(${sql})`}`);
  }
  return parts.join(" UNION ALL ");
}

function meets({ dayMs }: Bundle, [fromMs, toMs]: Span): boolean {
  return Math.max(dayMs, fromMs) < Math.min(dayMs + DAY_MS, toMs);
}

function within(time: string, [fromMs, toMs]: Span): string {
  const bound = (sign: string, atMs: number) =>
    Number.isFinite(atMs) ? `${time} ${sign} ${DUCKDB_DIALECT.timeOfMs(String(atMs))}` : "TRUE";
  return `${bound(">=", fromMs)} AND ${bound("<", toMs)}`;
}
