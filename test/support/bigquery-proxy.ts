import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { openAvro } from "../../libs/batches/avro.ts";
import { GcsFiles } from "../../libs/files/gcs-files.ts";

export const PROJECT = "test-project";

interface Load {
  jobId: string;
  table: string;
  uris: string[];
}

interface JobError {
  reason: string;
  message: string;
  location?: string;
}

const LOST = Symbol("no reply");
const ROWS_PER_PAGE = 500;
const refusal = (code: number, reason: string, message: string) => [
  code,
  { error: { code, message, errors: [{ reason, message }] } },
];

/**
 * Stands before the emulator and does what BigQuery does and the emulator does not: a job id runs once, a job is
 * still running when it is accepted, a failed job loads nothing, and a patch adds real columns. It also makes faults.
 */
export class BigQueryProxy {
  url = "";
  /** Every load job that was accepted, failed ones included. */
  readonly loads: Load[] = [];
  /** Every job's configuration. */
  readonly configurations = [];
  conflicts = 0;
  /** Gives the error that a job ends with instead of running. */
  failLoad: (load: Load) => JobError | undefined = () => undefined;
  failQuery: (query: { query: string; maximumBytesBilled?: string }) => JobError | undefined = () =>
    undefined;
  /** Holds a load's request on its way, or its reply once the rows are in. */
  beforeLoad: (load: Load) => unknown = () => undefined;
  afterLoad: (load: Load) => unknown = () => undefined;
  repliesToLose = 0;
  pollsToFail = 0;
  readonly #jobs = new Map<string, Promise<object>>();

  static async start() {
    const proxy = new BigQueryProxy();
    const server = createServer(async (request, response) => {
      const body = await text(request);
      const answer = await proxy.#answer(
        request.method,
        new URL(request.url, proxy.url),
        body && JSON.parse(body),
      );
      if (answer === LOST) return void response.destroy();
      response.writeHead(answer[0], { "content-type": "application/json" }).end(JSON.stringify(answer[1]));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    proxy.url = `http://127.0.0.1:${server.address().port}`;
    return proxy;
  }

  /** As BigQuery does after six months. */
  forgetJobs() {
    this.#jobs.clear();
  }

  async #answer(method: string, url: URL, body) {
    const path = url.pathname.replace(`/bigquery/v2/projects/${PROJECT}/`, "");
    if (method === "POST" && path === "jobs") return this.#insert(body);
    if (path.startsWith("jobs/"))
      return this.#poll(path.slice("jobs/".length), url.searchParams.get("location"));
    if (method === "PATCH") await addColumns(path, body.schema.fields);
    if (path.startsWith("queries/")) url.searchParams.set("maxResults", String(ROWS_PER_PAGE));
    return callEmulator(method, path + url.search, body);
  }

  async #insert(job) {
    const { jobId, location } = job.jobReference;
    if (!/^[\w-]{1,1024}$/.test(jobId)) return refusal(400, "invalid", `Invalid job ID ${jobId}`);
    const { load: options, query } = job.configuration;
    const load = options && { jobId, table: options.destinationTable.tableId, uris: options.sourceUris };
    if (load) await this.beforeLoad(load);
    if (this.#jobs.has(`${location}.${jobId}`)) {
      this.conflicts++;
      return refusal(409, "duplicate", `Already Exists: Job ${jobId}`);
    }

    this.configurations.push(job.configuration);
    if (load) this.loads.push(load);
    const errorResult = load ? this.failLoad(load) : this.failQuery(query);
    const outcome = errorResult
      ? Promise.resolve({ status: { state: "DONE", errorResult, errors: [errorResult] } })
      : runJob(job);
    this.#jobs.set(`${location}.${jobId}`, outcome);
    const ended = await outcome;
    // A query may be done at once, which spares each one a poll.
    if (!load) return [200, { ...job, ...ended }];
    await this.afterLoad(load);
    return this.repliesToLose-- > 0 ? LOST : [200, { ...job, status: { state: "RUNNING" } }];
  }

  async #poll(jobId: string, location: string) {
    if (this.pollsToFail-- > 0) return refusal(503, "backendError", "The service is unavailable.");
    const outcome = await this.#jobs.get(`${location}.${jobId}`);
    return outcome ? [200, outcome] : refusal(404, "notFound", `Not found: Job ${jobId}`);
  }
}

export async function callEmulator(method: string, path: string, body?: object) {
  const response = await fetch(
    `${process.env.TIDEMARK_BIGQUERY_ENDPOINT}/bigquery/v2/projects/${PROJECT}/${path}`,
    {
      method,
      headers: { "content-type": "application/json" },
      body: body ? JSON.stringify(body) : undefined,
    },
  );
  return [response.status, await response.json()];
}

async function runJob(job) {
  const { query, load } = job.configuration;
  // The emulator ignores the zone of an hour. BigQuery documents that it takes away the local minutes.
  const zone = query?.queryParameters?.find(({ name }) => name === "zone")?.parameterValue.value;
  if (zone) {
    query.query = query.query.replace(
      /TIMESTAMP_TRUNC\((\w+), HOUR, @zone\)/g,
      `TIMESTAMP_MILLIS(UNIX_MILLIS($1) - MOD(UNIX_MILLIS($1), 60000) - 60000 * EXTRACT(MINUTE FROM $1 AT TIME ZONE '${zone}'))`,
    );
  }
  const [, { status, statistics, error }] = await callEmulator("POST", "jobs", job);
  // The emulator gives the rows of the whole table. BigQuery documents those that the job brought.
  if (statistics?.load) statistics.load.outputRows = String(await rowsAt(load.sourceUris));
  return {
    status: status ?? { state: "DONE", errorResult: { reason: "invalidQuery", message: error.message } },
    statistics,
  };
}

async function rowsAt(uris: string[]): Promise<number> {
  let rows = 0;
  for (const { host, pathname } of uris.map((uri) => new URL(uri))) {
    const files = new GcsFiles({ bucket: host, prefix: "" }, process.env.TIDEMARK_GCS_ENDPOINT);
    rows += openAvro(await files.read(pathname.slice(1)), pathname).rows;
  }
  return rows;
}

async function addColumns(path: string, fields: { name: string; type: string; mode: string }[]) {
  const [, { schema, tableReference }] = await callEmulator("GET", path);
  for (const { name, type, mode } of fields.slice(schema.fields.length)) {
    const table = `${tableReference.datasetId}.${tableReference.tableId}`;
    const query = `ALTER TABLE ${table} ADD COLUMN ${name} ${mode === "REPEATED" ? `ARRAY<${type}>` : type}`;
    await callEmulator("POST", "queries", { query, useLegacySql: false });
  }
}
