import { randomUUID } from "node:crypto";
import { z } from "zod";
import { decodeName } from "../../batches/names.ts";
import type { Files } from "../../files/files.ts";
import { JsonFormat } from "../../files/json-file.ts";
import { TABLE_NAMES } from "../../tables/tables.ts";
import type { RowCount } from "../warehouse.ts";
import type { Jobs } from "./jobs.ts";

const RECORD = new JsonFormat(1, z.object({}));
/** `STREAM/TABLE/CAUSE.ROWS.json`, with no rows while the job that is its cause has not been seen to end. */
const NAME = /^([^/]+)\/(\w+)\/([\w-]+)(?:\.(\d+))?\.json$/;

type Place = Pick<RowCount, "stream" | "table">;

/** How many rows a dataset has lost, and to which job. The names say it all, so that one listing adds them up. */
export class Removals {
  readonly #files: Files;
  readonly #folder: string;

  constructor(files: Files, ledgerFolder: string) {
    this.#files = files;
    this.#folder = `${ledgerFolder}/removals/`;
  }

  /** Notes the id before `run` starts a job under it, so that its rows are counted also after a crash. */
  async count(place: Place, jobs: Jobs, run: (jobId: string) => Promise<unknown>): Promise<number> {
    const jobId = `tidemark_remove_${randomUUID()}`;
    await RECORD.create(this.#files, this.#nameOf(place, jobId), {});
    await run(jobId);
    const rows = await jobs.changedRows(jobId);
    await this.record(place, jobId, rows);
    await this.#files.remove(this.#nameOf(place, jobId));
    return rows;
  }

  /** A cause counts once. */
  async record(place: Place, cause: string, rows: number): Promise<void> {
    await RECORD.create(this.#files, this.#nameOf(place, `${cause}.${rows}`), {});
  }

  async all(jobs: Jobs): Promise<RowCount[]> {
    const counts = new Map<string, RowCount>();
    for (const { place, cause, rows } of await this.#list()) {
      const key = this.#nameOf(place, cause);
      if (rows !== undefined) counts.set(key, { ...place, held: 0, removed: rows });
      else if (!counts.has(key) && (await jobs.exists(cause)))
        counts.set(key, { ...place, held: 0, removed: await jobs.changedRows(cause) });
    }
    return [...counts.values()];
  }

  /** Records the jobs of processes that died, before BigQuery forgets them. */
  async settle(jobs: Jobs): Promise<void> {
    for (const { place, cause, rows } of await this.#list()) {
      if (rows !== undefined || !(await jobs.exists(cause))) continue;
      await this.record(place, cause, await jobs.changedRows(cause));
      await this.#files.remove(this.#nameOf(place, cause));
    }
  }

  async forget(stream: string): Promise<void> {
    for (const name of await this.#files.list(`${this.#folder}${encodeURIComponent(stream)}/`))
      await this.#files.remove(name);
  }

  async #list(): Promise<{ place: Place; cause: string; rows?: number }[]> {
    return (await this.#files.list(this.#folder)).flatMap((name) => {
      const [, stream = "", tableName, cause = "", rows] = NAME.exec(name.slice(this.#folder.length)) ?? [];
      const table = TABLE_NAMES.find((known) => known === tableName);
      if (!table) return [];
      return {
        place: { stream: decodeName(stream), table },
        cause,
        rows: rows ? Number(rows) : undefined,
      };
    });
  }

  #nameOf({ stream, table }: Place, stem: string): string {
    return `${this.#folder}${encodeURIComponent(stream)}/${table}/${stem}.json`;
  }
}
