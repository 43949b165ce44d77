import type { Query } from "../warehouse.ts";

export type Statement = Pick<Query, "sql" | "parameters">;

/**
 * One of a query's statements, with only the parameters that it names: DuckDB refuses any other. The `definitions` of
 * a report's names are written into it, because a view would be planned twice.
 */
export function statementOf(
  sql: string,
  { parameters }: Query,
  definitions?: Map<string, string>,
): Statement {
  const named = Object.entries(parameters ?? {}).filter(([name]) => new RegExp(`\\$${name}\\b`).test(sql));
  return {
    sql: sql.replace(/(?<=\b(?:FROM|JOIN)\s+)\w+/g, (name) =>
      definitions?.has(name) ? `(${definitions.get(name) ?? ""})` : name,
    ),
    parameters: parameters && Object.fromEntries(named),
  };
}
