import { setTimeout as sleep } from "node:timers/promises";
import type { Api, Job, JobConfiguration, JobError, QueryPage } from "./api.ts";

const FIRST_POLL_MS = 100;
const LAST_POLL_MS = 3000;

/** The jobs of one project in one location, where BigQuery runs each id at most once. */
export class Jobs {
  readonly #api: Api;
  readonly #projectId: string;
  readonly #location: string;

  constructor(api: Api, projectId: string, location: string) {
    this.#api = api;
    this.#projectId = projectId;
    this.#location = location;
  }

  async exists(jobId: string): Promise<boolean> {
    return (await this.#api.find(`jobs/${jobId}`, { location: this.#location })) !== undefined;
  }

  /** Starts the job unless its id is taken, and gives the outcome of whichever job has the id. */
  async run(jobId: string, configuration: JobConfiguration): Promise<JobError[]> {
    const jobReference = { projectId: this.#projectId, location: this.#location, jobId };
    return this.outcome(jobId, await this.#api.create<Job>("jobs", { jobReference, configuration }));
  }

  /** Waits for the end: no errors if it succeeded, else the fatal one first. Throws when it cannot tell. */
  async outcome(jobId: string, known?: Job): Promise<JobError[]> {
    let { status } = known ?? (await this.#get(jobId));
    for (
      let pauseMs = FIRST_POLL_MS;
      status?.state !== "DONE";
      pauseMs = Math.min(pauseMs * 1.5, LAST_POLL_MS)
    ) {
      await sleep(pauseMs);
      ({ status } = await this.#get(jobId));
    }
    return status.errorResult ? [status.errorResult, ...(status.errors ?? [])] : [];
  }

  /** Waits for a DML statement's end. One that failed has changed none. */
  async changedRows(jobId: string): Promise<number> {
    if ((await this.outcome(jobId)).length > 0) return 0;
    return Number((await this.#get(jobId)).statistics?.query?.numDmlAffectedRows ?? 0);
  }

  /** Of a job that has succeeded. Undefined if it was no load. */
  async loadedRows(jobId: string): Promise<number | undefined> {
    const rows = (await this.#get(jobId)).statistics?.load?.outputRows;
    return rows === undefined ? undefined : Number(rows);
  }

  page(jobId: string, pageToken?: string): Promise<QueryPage> {
    // Times otherwise come as seconds in a double, which loses digits.
    const options = { location: this.#location, "formatOptions.useInt64Timestamp": true };
    return this.#api.get(`queries/${jobId}`, { ...options, ...(pageToken && { pageToken }) });
  }

  #get(jobId: string): Promise<Job> {
    return this.#api.get(`jobs/${jobId}`, { location: this.#location });
  }
}
