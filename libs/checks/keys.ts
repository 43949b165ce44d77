import { counted } from "../output/count-text.ts";
import type { Range } from "../reports/range.ts";
import { countIf, IS_SESSION_EVENT } from "../reports/sql.ts";
import { TABLE_NAMES, TABLES, type TableName } from "../tables/tables.ts";
import type { Warehouse } from "../warehouse/warehouse.ts";
import { fault, type Finding } from "./finding.ts";
import { select, type Scan } from "./scan.ts";
import { merged, placeOf, spreadColumns, whereIs, type Spread } from "./spread.ts";

interface Key {
  /** Besides `site`, `stream` and the table's time column. */
  columns: string[];
  /** The rows among which no key is repeated. Without it, equal rows are two facts. */
  uniqueWhere?: string;
}

const KEYS: Record<TableName, Key> = {
  // A repeat that comes after the first is forgotten is stored. It arrived later, or in an import is late or timed later.
  events: { columns: ["user_id", "event_id", "received_at"], uniqueWhere: "NOT is_late" },
  sessions: { columns: ["user_id", "session_id"], uniqueWhere: "TRUE" },
  traffic: { columns: [], uniqueWhere: "TRUE" },
  page_traffic: { columns: ["page"], uniqueWhere: "TRUE" },
  event_counts: { columns: ["event_type"], uniqueWhere: "TRUE" },
  transitions: { columns: ["curr", "kind"] },
  searches: { columns: ["search_id"], uniqueWhere: "TRUE" },
  search_results: { columns: ["search_id", "product_id"], uniqueWhere: "TRUE" },
  model_examples: { columns: ["user_id", "session_id"] },
  rejects: { columns: [] },
};

function keyOf(table: TableName): string[] {
  return ["site", "stream", TABLES[table].timeColumn, ...KEYS[table].columns];
}

export async function* nullKeys(warehouse: Warehouse, range: Range): AsyncGenerator<Finding> {
  for (const table of TABLE_NAMES) {
    const isWrong = (column: string) =>
      `${column} IS NULL${table === "events" && column === "user_id" ? ` AND ${IS_SESSION_EVENT}` : ""}`;
    const counts = keyOf(table).map((column) => `${countIf(isWrong(column))} AS null_${column}`);
    const [nulls] = await select<Record<string, number>>(
      warehouse,
      (scan) => `SELECT ${counts.join(", ")} FROM ${scan.rows(table, range)}`,
    );
    for (const column of keyOf(table)) {
      const rows = nulls?.[`null_${column}`];
      if (rows) yield fault(`${table} has ${counted(rows, "row")} with a null ${column}.`, { table });
    }
  }
}

export async function* repeatedKeys(warehouse: Warehouse, stretches: Range[]): AsyncGenerator<Finding> {
  for (const table of TABLE_NAMES) {
    const { uniqueWhere } = KEYS[table];
    if (!uniqueWhere) continue;
    const spreads = [];
    for (const stretch of stretches)
      spreads.push(await select<Spread>(warehouse, (scan) => repeatsIn(scan, table, uniqueWhere, stretch)));
    for (const spread of merged(spreads.flat())) {
      const message = `${table} has ${counted(spread.amount, "duplicate row")}, with a repeated key, ${whereIs(spread)}.`;
      yield fault(message, { table, ...placeOf(spread) });
    }
  }
}

function repeatsIn(scan: Scan, table: TableName, condition: string, stretch: Range): string {
  const { timeColumn } = TABLES[table];
  const key = keyOf(table).join(", ");
  return `
    SELECT ${spreadColumns("SUM(copies - 1)", scan.dialect.msOfTime(timeColumn))}
    FROM (
      SELECT ${key}, COUNT(*) AS copies FROM ${scan.rows(table, stretch)}
      WHERE ${condition} AND ${timeColumn} IS NOT NULL GROUP BY ${key}
    )
    WHERE copies > 1 GROUP BY stream`;
}
