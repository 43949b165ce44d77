import { LIVE } from "../batches/names.ts";
import { Series } from "../batches/series.ts";
import type { Files } from "../files/files.ts";
import { rowsOf, toObject, type Warehouse } from "../warehouse/warehouse.ts";
import { audience } from "./audience.ts";
import { buyers } from "./buyers.ts";
import { clicks, next } from "./clicks.ts";
import { events } from "./events.ts";
import { experiments } from "./experiments.ts";
import { funnel } from "./funnel.ts";
import { MODEL_ABOUT, MODEL_REPORT } from "./model.ts";
import { overview } from "./overview.ts";
import { pages } from "./pages.ts";
import { quality } from "./quality.ts";
import { queries } from "./queries.ts";
import type { ReportRow } from "./report.ts";
import { parseRequest } from "./request.ts";
import { Scope } from "./scope.ts";
import { search } from "./search.ts";
import { sessions } from "./sessions.ts";
import { sites } from "./sites.ts";
import { sources } from "./sources.ts";
import { timeline } from "./timeline.ts";
import { trending } from "./trending.ts";

export const REPORTS = {
  ...{ overview, events, pages, clicks, trending, next, sources, funnel, search, queries },
  ...{ buyers, experiments, audience, sessions, timeline, quality, sites },
};

export type ReportName = keyof typeof REPORTS;
export const REPORT_NAMES = Object.keys(REPORTS) as ReportName[];

export const REPORT_SUMMARIES = [
  ...Object.entries(REPORTS).map(([name, { about }]) => ({ name, about })),
  { name: MODEL_REPORT, about: MODEL_ABOUT },
];

export interface ReportParts {
  warehouse: Warehouse;
  /** The session gap that the live stream is running with. */
  gapMs: () => Promise<number>;
  /** The clock for words such as `today`. */
  now?: () => number;
}

export function reportParts(
  warehouse: Warehouse,
  files: Files,
  settings: { sessionGapMs: number },
): ReportParts {
  const series = new Series(files, LIVE);
  return { warehouse, gapMs: async () => (await series.latest())?.progress?.gapMs ?? settings.sessionGapMs };
}

export function isReportName(name: string): name is ReportName {
  return Object.hasOwn(REPORTS, name);
}

export async function runReport(
  name: ReportName,
  input: unknown,
  { warehouse, gapMs, now = Date.now }: ReportParts,
  signal?: AbortSignal,
): Promise<{ columns: string[]; rows: ReportRow[] }> {
  const report = REPORTS[name];
  const scope = new Scope(parseRequest(input, name, report, now()), warehouse.dialect, await gapMs());
  const found = await rowsOf(await warehouse.query({ ...scope.queryOf(report), signal }));
  const own = Array.isArray(report.columns) ? report.columns : report.columns(scope.request);
  const columns = [...scope.keys, ...own];
  const rows = (report.finish?.(found, scope) ?? found).map((row) =>
    toObject(
      columns,
      columns.map((column) => row[column] ?? null),
    ),
  );
  return { columns, rows };
}
