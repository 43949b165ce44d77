import { DAY_MS } from "../events/time.ts";
import type { Range } from "../reports/range.ts";
import { TABLES, type TableName } from "../tables/tables.ts";
import { rowsOf, type Dialect, type Result, type Slice, type Warehouse } from "../warehouse/warehouse.ts";

/** Writes the pieces of one query, and keeps what the warehouse must be told beside its text. */
export class Scan {
  readonly dialect: Dialect;
  readonly #slices: Slice[] = [];
  readonly #parameters: Record<string, string> = {};
  readonly #warehouse: Warehouse;

  constructor(warehouse: Warehouse) {
    this.#warehouse = warehouse;
    this.dialect = warehouse.dialect;
  }

  /** A subquery of the rows whose time column is in the range, or null. */
  rows(table: TableName, range: Range): string {
    const name = this.dialect.hasSlices ? `${table}_${this.#slices.length}` : table;
    this.#slices.push({ name, table, fromMs: range.fromMs, toMs: range.toMs });
    const { timeColumn } = TABLES[table];
    return `(SELECT * FROM ${name} WHERE ${timeColumn} IS NULL OR ${this.within(timeColumn, range)})`;
  }

  within(time: string, { fromMs, toMs }: Range): string {
    const bound = (sign: string, atMs: number | undefined) =>
      atMs === undefined ? "TRUE" : `${time} ${sign} ${this.dialect.timeOfMs(String(atMs))}`;
    return `(${bound(">=", fromMs)} AND ${bound("<", toMs)})`;
  }

  /** Days since the epoch. */
  dayOf(time: string): string {
    return `CAST(FLOOR(${this.dialect.msOfTime(time)} / ${DAY_MS}) AS INT64)`;
  }

  text(value: string): string {
    const name = `text${Object.keys(this.#parameters).length}`;
    this.#parameters[name] = value;
    return this.dialect.parameter(name);
  }

  run(sql: string): Promise<Result> {
    const slices = this.dialect.hasSlices ? this.#slices : undefined;
    return this.#warehouse.query({ sql, parameters: this.#parameters, slices });
  }
}

export async function select<Row>(warehouse: Warehouse, write: (scan: Scan) => string): Promise<Row[]> {
  const scan = new Scan(warehouse);
  return (await rowsOf(await scan.run(write(scan)))) as Row[];
}
