import type { Manifest, Part } from "../../batches/manifest.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../events/time.ts";
import type { Files } from "../../files/files.ts";
import type { DatasetAddress } from "../../settings/addresses.ts";
import type { TableName } from "../../tables/tables.ts";
import type { JobConfiguration, JobError } from "./api.ts";
import { jobIdOf, type Attempt, type Plan, type Refusal } from "./attempt.ts";
import type { Jobs } from "./jobs.ts";
import type { Ledger, Series } from "./ledger.ts";
import { hasChanged, planNext, planParts } from "./plan.ts";

/** Safely under the six months for which BigQuery remembers a job. */
const JOB_MEMORY_MS = 150 * DAY_MS;

export interface LoadParts {
  address: DatasetAddress;
  files: Files;
  ledger: Ledger;
  jobs: Jobs;
  now: () => number;
  /** Waits neither for a refused file to change nor for the pause after a failed job. */
  retry: boolean;
}

/** Brings one table of one manifest to rest, from wherever any loader has left it. */
export class TableLoad {
  readonly #with: LoadParts;
  readonly #manifest: Manifest;
  readonly #series: Series;
  readonly #parts: Part[];

  constructor(parts: LoadParts, manifest: Manifest, table: TableName) {
    this.#with = parts;
    this.#manifest = manifest;
    this.#series = {
      stream: manifest.stream,
      firstNumber: manifest.firstNumber,
      number: manifest.number,
      table,
    };
    this.#parts = manifest.parts.filter((part) => part.table === table);
  }

  /** Gives the files that are set aside. All the others are loaded. */
  async run(): Promise<Refusal[]> {
    const { files, ledger, retry } = this.#with;
    const last = await ledger.lastAttempt(this.#series);
    let attempt = last
      ? await this.#reopen(last)
      : await this.#propose(1, await planParts(files, this.#parts));
    const { number, lackingRows } = attempt;
    if (lackingRows)
      await ledger.removals.record(this.#series, `load-${this.#series.number}-${number}`, lackingRows);
    for (let isForced = retry; attempt.batches.length > 0; isForced = false) {
      const errors = await this.#runJob(attempt, isForced);
      if (errors.length === 0) await this.#countLacking(attempt);
      attempt = await this.#propose(attempt.number + 1, await planNext(files, attempt, errors));
    }
    return attempt.refused;
  }

  /** By what the job found, because an erasure may have come between the plan and the job. */
  async #countLacking({ jobId, batches: [batch] }: Attempt): Promise<void> {
    const { jobs, ledger } = this.#with;
    const names = new Set(batch);
    const published = this.#parts.reduce((sum, { name, rows }) => sum + (names.has(name) ? rows : 0), 0);
    const lacking = published - ((await jobs.loadedRows(jobId)) ?? published);
    if (lacking > 0) await ledger.removals.record(this.#series, jobId, lacking);
  }

  /** A refused file costs another job only once it has been replaced, or when someone asks. */
  async #reopen(last: Attempt): Promise<Attempt> {
    const { files, retry } = this.#with;
    if (last.batches.length > 0) return last;
    const again = new Set<string>();
    for (const refusal of last.refused)
      if (retry || (await hasChanged(files, refusal))) again.add(refusal.name);
    if (again.size === 0) return last;
    const { refused, ...plan } = await planParts(
      files,
      this.#parts.filter(({ name }) => again.has(name)),
    );
    const unchanged = last.refused.filter(({ name }) => !again.has(name));
    return this.#propose(last.number + 1, { ...plan, refused: [...unchanged, ...refused] });
  }

  #propose(number: number, plan: Plan): Promise<Attempt> {
    const { address, ledger, now } = this.#with;
    const jobId = jobIdOf(address, this.#manifest, this.#series.table, number);
    return ledger.propose(this.#series, { number, jobId, plannedAtMs: now(), ...plan });
  }

  async #runJob(attempt: Attempt, isForced: boolean): Promise<JobError[]> {
    const { jobs, ledger, now } = this.#with;
    const { number, jobId, plannedAtMs, failures, batches } = attempt;
    const { table } = this.#series;
    const ageMs = now() - plannedAtMs;
    const isRoutine = number === 1 && ageMs < JOB_MEMORY_MS;
    if (!isRoutine && (await jobs.exists(jobId))) return jobs.outcome(jobId);

    if (ageMs >= JOB_MEMORY_MS && !isForced) {
      throw new Error(
        `BigQuery may have forgotten whether the job ${jobId} ran. If its rows are not in ${table}, run: tidemark sweep --retry`,
      );
    }
    if (failures && failures.count > 1 && ageMs < pauseMs(failures.count) && !isForced) {
      throw new Error(
        `BigQuery failed ${failures.count} times to load ${table}, which is tried again later: ${failures.message}`,
      );
    }
    if (number > 1 && !(await ledger.allowExtraLoad(table, jobId, now()))) {
      throw new Error(
        `The table ${table} has used this hour's share of BigQuery's load quota for retries, and goes on in the next.`,
      );
    }
    return jobs.run(jobId, this.#configuration(batches[0] ?? []));
  }

  #configuration(names: string[]): JobConfiguration {
    const { address, files } = this.#with;
    return {
      load: {
        destinationTable: {
          projectId: address.project,
          datasetId: address.dataset,
          tableId: this.#series.table,
        },
        sourceUris: names.map((name) => files.uriOf(name)),
        sourceFormat: "AVRO",
        useAvroLogicalTypes: true,
        createDisposition: "CREATE_NEVER",
        writeDisposition: "WRITE_APPEND",
        // For parts from a worker that was upgraded before this loader.
        schemaUpdateOptions: ["ALLOW_FIELD_ADDITION"],
      },
    };
  }
}

function pauseMs(failures: number): number {
  return Math.min(MINUTE_MS * 2 ** (failures - 2), HOUR_MS);
}
