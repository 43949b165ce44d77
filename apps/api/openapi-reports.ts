import { z } from "zod";
import { MODEL_ABOUT, MODEL_REPORT } from "../../libs/reports/model.ts";
import type { Report } from "../../libs/reports/report.ts";
import { REPORTS } from "../../libs/reports/reports.ts";
import { optionsOf, requestSchema } from "../../libs/reports/request.ts";
import { dataGet, failure, json, text } from "./openapi-parts.ts";
import { formatQuery } from "./report-format.ts";

export function reportPaths() {
  const { site, limit } = requestSchema.shape;
  const model = (id: string) => reportGet(id, MODEL_ABOUT, [], { site, limit });
  const reports = Object.entries<Report>(REPORTS).map(([name, report]) => {
    const query = Object.fromEntries(
      optionsOf(report).map((option) => [option, requestSchema.shape[option]]),
    );
    // Some reports' columns depend on their options.
    const columns = Array.isArray(report.columns) ? report.columns : [];
    return [`/api/reports/${name}`, reportGet(`${name}Report`, report.about, columns, query)] as const;
  });
  return {
    ...Object.fromEntries(reports),
    [`/api/reports/${MODEL_REPORT}`]: model("modelReport"),
    "/api/model": model("model"),
  };
}

function reportGet(id: string, about: string, columns: string[], query: z.ZodRawShape) {
  const row = z.looseObject(Object.fromEntries(columns.map((column) => [column, z.unknown()])));
  const rows = json("The rows, as in docs/reports.md. by adds columns.", z.array(row));
  const content = { ...rows.content, ...text("", "text/csv").content };
  const busy = failure("Too many reports are waiting. Ask again after Retry-After.");
  return dataGet(id, about, { 200: { ...rows, content }, 503: busy }, { ...query, ...formatQuery.shape });
}
