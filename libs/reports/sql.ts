// Pieces of SQL that every warehouse spells alike.
import { IMPORT_PREFIX } from "../batches/names.ts";
import { SEARCH_TYPES } from "../events/event.ts";

export const IS_SESSION_EVENT = `event_type NOT IN (${Array.from(SEARCH_TYPES, (type) => `'${type}'`).join(", ")})`;

/** Of an event that is no bot's. */
export const IS_IN_SESSION = `NOT is_late AND ${IS_SESSION_EVENT}`;

/** An import is final as soon as it can be seen. */
export const IS_RUNNING = `stream NOT LIKE '${IMPORT_PREFIX}%'`;

export function flag(condition: string): string {
  return `(CASE WHEN ${condition} THEN 1 ELSE 0 END)`;
}

export function selectList(expressions: Record<string, string>): string {
  return Object.entries(expressions)
    .map(([name, expression]) => `${expression} AS ${name}`)
    .join(", ");
}

/** Null for 0/0. */
export function ratio(part: string, whole: string): string {
  return `${part} / NULLIF(${whole}, 0)`;
}

export function countIf(condition: string): string {
  return `COUNT(CASE WHEN ${condition} THEN 1 END)`;
}

export function clause(keyword: string, columns: readonly string[]): string {
  return columns.length > 0 ? `${keyword} ${columns.join(", ")}` : "";
}

/** The warehouses differ in where they sort a null. */
export function nullsLast(columns: readonly string[]): string[] {
  return columns.map((column) => `${column} NULLS LAST`);
}
