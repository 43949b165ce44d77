import { randomUUID } from "node:crypto";
import type { DatasetAddress } from "../../settings/addresses.ts";
import type { Query, Result, Value } from "../warehouse.ts";
import type { QueryParameter } from "./api.ts";
import type { Jobs } from "./jobs.ts";
import { namesOf, valuesOf } from "./values.ts";

/** Runs a statement to its end, and gives the id of its job. */
export async function execute(
  jobs: Jobs,
  { project, dataset }: DatasetAddress,
  { sql, parameters = {} }: Query,
  {
    maxBytesBilled,
    jobId = `tidemark_query_${randomUUID()}`,
  }: { maxBytesBilled?: number; jobId?: string } = {},
): Promise<string> {
  const queryParameters = Object.entries(parameters).map(toParameter);
  const [error] = await jobs.run(jobId, {
    query: {
      query: sql,
      useLegacySql: false,
      defaultDataset: { projectId: project, datasetId: dataset },
      maximumBytesBilled: maxBytesBilled?.toString(),
      ...(queryParameters.length > 0 && { parameterMode: "NAMED", queryParameters }),
    },
  });
  if (!error) return jobId;
  const advice =
    error.reason === "bytesBilledLimitExceeded" ? " Narrow the query, or raise --max-bytes-billed." : "";
  throw new Error(`BigQuery: ${error.message ?? "The query failed."}${advice}`);
}

/** Fetches each page only when the one before it has been taken. */
export async function resultOf(jobs: Jobs, jobId: string): Promise<Result> {
  const first = await jobs.page(jobId);
  const fields = first.schema?.fields ?? [];
  async function* batches(): AsyncGenerator<Value[][]> {
    for (let page = first; ; page = await jobs.page(jobId, page.pageToken)) {
      if (page.rows?.length) yield page.rows.map((row) => valuesOf(row, fields));
      if (!page.pageToken) return;
    }
  }
  return { columns: namesOf(fields), batches: batches() };
}

function toParameter([name, value]: [string, string | number]): QueryParameter {
  const type = typeof value === "string" ? "STRING" : Number.isSafeInteger(value) ? "INT64" : "FLOAT64";
  return { name, parameterType: { type }, parameterValue: { value: String(value) } };
}
