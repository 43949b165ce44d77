import { matchesOf, type Removal } from "../tables/removal.ts";
import type { TableName } from "../tables/tables.ts";
import type { Dialect } from "./warehouse.ts";

export interface Condition {
  sql: string;
  parameters: Record<string, string | number>;
}

/** True for the rows that go, and else false or null. `findPattern` names the function that looks for a pattern in text. */
export function conditionOf(
  removal: Removal,
  table: TableName,
  dialect: Dialect,
  findPattern: string,
): Condition {
  const parameters: Condition["parameters"] = {};
  let count = 0;
  const given = (value: string | number) => {
    const name = `p${count++}`;
    parameters[name] = value;
    return dialect.parameter(name);
  };
  const isAmong = (column: string, values: string[]) => `${column} IN (${values.map(given).join(", ")})`;
  const tests = matchesOf(removal, table).map(({ column, sites, ...match }) => {
    const ofSites = sites ? `${isAmong("site", sites)} AND ` : "";
    if ("ids" in match) return ofSites + isAmong(column, match.ids);
    if ("pattern" in match) return `${ofSites}${findPattern}(${column}, ${given(match.pattern)})`;
    return `${ofSites}${column} < ${dialect.timeOfMs(given(match.beforeMs))}`;
  });
  return { sql: `(${tests.join(" OR ")})`, parameters };
}
