import type { Manifest } from "../../batches/manifest.ts";
import { IMPORT_PREFIX } from "../../batches/names.ts";
import { Series } from "../../batches/series.ts";
import { HOUR_MS } from "../../events/time.ts";
import type { Files } from "../../files/files.ts";
import type { DatasetAddress } from "../../settings/addresses.ts";
import { firstKeptMs, isExpiry, type Removal, type RemovedRows } from "../../tables/removal.ts";
import type { Loaded } from "../loaded.ts";
import type { Inventory, Query, Result, UpkeepOptions, Warehouse } from "../warehouse.ts";
import { Api } from "./api.ts";
import { prepareDataset } from "./dataset.ts";
import { BIGQUERY_DIALECT } from "./dialect.ts";
import { inventoryOf } from "./inventory.ts";
import { Jobs } from "./jobs.ts";
import { Ledger } from "./ledger.ts";
import { execute, resultOf } from "./query.ts";
import { RefusedFilesError } from "./refused-files.ts";
import { removeRows } from "./remove.ts";
import { TableLoad, type LoadParts } from "./table-load.ts";
import { undoStream } from "./undo.ts";

/** Each look is billed, and within a day only a late load brings expired rows. */
const MIN_TIDY_INTERVAL_MS = 6 * HOUR_MS;

export interface BigQueryOptions extends DatasetAddress {
  location?: string;
  endpoint?: string;
  maxBytesBilled: number;
  retry?: boolean;
  now: () => number;
}

/** A dataset that any number of processes may load from the same Cloud Storage files. */
export class BigQueryWarehouse implements Warehouse {
  readonly dialect = BIGQUERY_DIALECT;
  readonly #options: BigQueryOptions;
  readonly #files: Files;
  readonly #ledger: Ledger;
  #jobs: Promise<Jobs> | undefined;
  #expired = { keptMs: -Infinity, atMs: 0 };
  #foldedAtMs = -Infinity;

  constructor(options: BigQueryOptions, files: Files) {
    this.#options = options;
    this.#files = files;
    this.#ledger = new Ledger(files, options);
  }

  async load(manifest: Manifest): Promise<void> {
    if (await this.#ledger.hasReceipt(manifest)) return;
    const parts = await this.#parts();
    await (manifest.isUndo ? undoStream(parts, manifest) : loadTables(parts, manifest));
    await this.#ledger.writeReceipt(manifest);
  }

  loaded(stream: string): Promise<Loaded> {
    return this.#ledger.loaded(stream);
  }

  async remove(removal: Removal, { nowMs, signal }: UpkeepOptions): Promise<RemovedRows> {
    const keptMs = isExpiry(removal) ? firstKeptMs(removal) : undefined;
    if (keptMs === this.#expired.keptMs && Math.abs(nowMs - this.#expired.atMs) < MIN_TIDY_INTERVAL_MS)
      return {};
    const removed = await removeRows(await this.#parts(), removal, signal);
    if (keptMs !== undefined) this.#expired = { keptMs, atMs: nowMs };
    return removed;
  }

  /** BigQuery merges its own files, which leaves the record of the loads. */
  async compact({ nowMs, signal }: UpkeepOptions): Promise<void> {
    if (Math.abs(nowMs - this.#foldedAtMs) < MIN_TIDY_INTERVAL_MS) return;
    for (const stream of await this.#ledger.streams()) {
      const last = stream.startsWith(IMPORT_PREFIX) ? 0 : await new Series(this.#files, stream).foldedUntil();
      if (last > 0) await this.#ledger.fold(stream, last, signal);
    }
    this.#foldedAtMs = nowMs;
  }

  async inventory(): Promise<Inventory> {
    return inventoryOf(await this.#parts(), this.#options.maxBytesBilled);
  }

  async query(query: Query): Promise<Result> {
    const jobs = await this.#prepare();
    return resultOf(
      jobs,
      await execute(jobs, this.#options, query, { maxBytesBilled: this.#options.maxBytesBilled }),
    );
  }

  /** Nothing is held open between calls. */
  close(): Promise<void> {
    return Promise.resolve();
  }

  async #parts(): Promise<LoadParts> {
    const { now, retry = false } = this.#options;
    const jobs = await this.#prepare();
    return { address: this.#options, files: this.#files, ledger: this.#ledger, jobs, now, retry };
  }

  #prepare(): Promise<Jobs> {
    return (this.#jobs ??= connect(this.#options).catch((error: unknown) => {
      this.#jobs = undefined;
      throw error;
    }));
  }
}

async function connect(options: BigQueryOptions): Promise<Jobs> {
  const api = new Api(options.project, options.endpoint);
  return new Jobs(api, options.project, await prepareDataset(api, options, options.location));
}

/** Each table goes as far as it can, whatever becomes of the others. */
async function loadTables(parts: LoadParts, manifest: Manifest): Promise<void> {
  const tables = new Set(manifest.parts.map((part) => part.table));
  const outcomes = await Promise.allSettled(
    Array.from(tables, (table) => new TableLoad(parts, manifest, table).run()),
  );
  const refused = outcomes.flatMap((outcome) => {
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  });
  if (refused.length > 0) throw new RefusedFilesError(refused);
}
