import { TABLES, type TableName } from "../tables/tables.ts";
import type { Dialect, Query, Slice, SteadyOffset } from "../warehouse/warehouse.ts";
import { filteredEvents } from "./counted-events.ts";
import type { Digest } from "./digest.ts";
import type { Range } from "./range.ts";
import type { Report } from "./report.ts";
import type { ReportRequest } from "./request.ts";
import { clause, nullsLast } from "./sql.ts";
import { steadyOffsets } from "./steady-offsets.ts";

/** Rows in each group of a ranking. */
const DEFAULT_LIMIT = 20;

/** Builds the SQL that all reports share. Whatever a user gave enters as a parameter, never as text. */
export class Scope {
  readonly request: ReportRequest;
  readonly dialect: Dialect;
  readonly gapMs: number;
  /** The columns that `by` adds. */
  readonly keys: string[];
  readonly #parameters: Record<string, string | number> = {};
  readonly #slices = new Map<string, Slice>();
  readonly #steps = new Map<string, string>();
  #steady: SteadyOffset[] | undefined;

  constructor(request: ReportRequest, dialect: Dialect, gapMs: number) {
    this.request = request;
    this.dialect = dialect;
    this.gapMs = gapMs;
    this.keys = [...(request.period ? ["period_start"] : []), ...request.dimensions];
  }

  queryOf(report: Report): Query {
    const sql = report.sql(this);
    const steps = Array.from(this.#steps, ([sql, name]) => ({ name, sql }));
    return { sql, parameters: this.#parameters, slices: [...this.#slices.values()], steps };
  }

  parameter(name: string, value: string | number): string {
    if ((this.#parameters[name] ?? value) !== value) return this.parameter(`${name}_too`, value);
    this.#parameters[name] = value;
    return this.dialect.parameter(name);
  }

  /** A name for the table, under which the warehouse may leave out what the query's own conditions would. */
  table(
    table: TableName,
    { fromMs, toMs }: Range = this.request,
    part: Pick<Slice, "ids" | "tailOf" | "rollup"> = {},
  ): string {
    if (!this.dialect.hasSlices) return table;
    // The same in every report, so that they can tell a step that they share.
    const words = [part.rollup?.name ?? table, part.ids, part.tailOf, fromMs ?? "ever", toMs ?? "ever"];
    const name = words.join("_").replace(/\W/g, "x");
    this.#slices.set(name, { name, table, fromMs, toMs, ...part });
    return name;
  }

  /** The digest's rows for the site and range. Where the warehouse keeps none, it is a part of the query. */
  rolled(digest: Digest, range: Range = this.request, tailOf?: TableName, condition = "TRUE"): string {
    const { dialect } = this;
    const { table, ids, summary } = digest;
    const where = () => `${this.filter(TABLES[table].timeColumn, range)} AND ${condition}`;
    if (summary && !this.takesSummaries) return `(${summary.each(this.table(table, range), where())})`;
    if (!dialect.hasSlices) return `(${digest.sql(table, dialect, where())})`;
    const name = this.table(table, range, { ids, tailOf, rollup: digest });
    return `(SELECT * FROM ${name} WHERE ${this.siteFilter} AND ${condition})`;
  }

  /** A condition that only saves work, and only where a second pass over the rows is cheap. */
  isAmong(column: string, query: string): string {
    const key = this.dialect.keyOf([column]);
    return this.dialect.hasSlices ? `${key} IN (SELECT ${key} FROM (${query}))` : "TRUE";
  }

  /**
   * Groups by the keys and `more`. Distinct visitors are counted a third quicker under one number than under texts.
   * `list` is like `keyList`.
   */
  grouping(...more: string[]): { list: string; groupBy: string } {
    const all = [...this.keys, ...more];
    const texts = this.dialect.hasSlices ? all.filter((key) => key !== "period_start") : [];
    const plain = all.filter((key) => !texts.includes(key));
    return {
      list: all.map((key) => (texts.includes(key) ? `ANY_VALUE(${key}) AS ${key}, ` : `${key}, `)).join(""),
      groupBy: clause("GROUP BY", texts.length > 0 ? [...plain, this.dialect.keyOf(texts)] : plain),
    };
  }

  /** Whether rows that each stand for a quarter of an hour will do, and are a gain. */
  get takesSummaries(): boolean {
    const { period } = this.request;
    return this.dialect.hasSlices && period !== "minute" && period !== "window";
  }

  /** Stands for a costly query that does not depend on `by`, so that the warehouse can run it once for a whole view. */
  shared(sql: string): string {
    if (!this.dialect.hasSlices) return sql;
    const name = this.#steps.get(sql) ?? `step_${this.#steps.size}`;
    this.#steps.set(sql, name);
    return `SELECT * FROM ${name}`;
  }

  /** How many rows a ranking has in each group. */
  get rankLimit(): string {
    return this.parameter("row_limit", this.request.limit ?? DEFAULT_LIMIT);
  }

  /** The keys, each with a comma after it, to stand before other columns. */
  get keyList(): string {
    return this.keys.map((key) => `${key}, `).join("");
  }

  /** Like `keyList`, but computes them from a table whose time is in `timeColumn`. */
  keysFrom(timeColumn: string): string {
    const { period, timezone, dimensions } = this.request;
    const start =
      period === "window"
        ? "window_start"
        : period &&
          this.dialect.startOf(
            period,
            timeColumn,
            this.parameter("zone", timezone),
            (this.#steady ??= steadyOffsets(this.request)),
          );
    return [...(start ? [`${start} AS period_start`] : []), ...dimensions].map((key) => `${key}, `).join("");
  }

  filter(timeColumn: string, range?: Range): string {
    return `${this.siteFilter} AND ${this.timeFilter(timeColumn, range)}`;
  }

  get siteFilter(): string {
    const { site } = this.request;
    return site === undefined ? "TRUE" : `site = ${this.parameter("site", site)}`;
  }

  timeFilter(timeColumn: string, { fromMs, toMs }: Range = this.request): string {
    const time = (name: string, timeMs: number) => this.dialect.timeOfMs(this.parameter(name, timeMs));
    return [
      fromMs === undefined ? "TRUE" : `${timeColumn} >= ${time("from_ms", fromMs)}`,
      toMs === undefined ? "TRUE" : `${timeColumn} < ${time("to_ms", toMs)}`,
    ].join(" AND ");
  }

  /** The events that count and pass the filters: late ones too, no bots, and each id once, however late it came again. */
  countedEvents(columns: string, digest?: Digest, range: Range = this.request): string {
    return `SELECT ${this.keysFrom("event_time")} site AS visitor_site, ${columns} FROM (${filteredEvents(this, digest, range)})`;
  }

  /** Ends a query: sorts by the keys and then by `order`, and applies `limit` to the whole. */
  sorted(...order: string[]): string {
    const { limit } = this.request;
    const columns = [...nullsLast(this.keys), ...order];
    return `${clause("ORDER BY", columns)} ${limit ? `LIMIT ${this.parameter("row_limit", limit)}` : ""}`;
  }

  /** A query for the first rows of `table` by `order`, in each group. */
  top(table: string, order: string): string {
    const limit = this.rankLimit;
    // This needs no sort of all rows.
    if (this.keys.length === 0) return `SELECT * FROM ${table} ORDER BY ${order} LIMIT ${limit}`;
    return `
      SELECT * FROM ${table} WHERE TRUE
      QUALIFY ROW_NUMBER() OVER (${clause("PARTITION BY", this.keys)} ORDER BY ${order}) <= ${limit}
      ${clause("ORDER BY", [...nullsLast(this.keys), order])}`;
  }
}
