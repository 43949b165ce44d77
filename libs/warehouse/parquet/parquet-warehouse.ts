import type { Manifest, Part } from "../../batches/manifest.ts";
import type { Files } from "../../files/files.ts";
import { isExpiry, type Removal, type RemovedRows } from "../../tables/removal.ts";
import type { Loaded } from "../loaded.ts";
import type {
  Inventory,
  Query,
  Result,
  Rollup,
  RollUpOptions,
  UpkeepOptions,
  Warehouse,
} from "../warehouse.ts";
import { Compactor } from "./compactor.ts";
import { DUCKDB_DIALECT } from "./dialect.ts";
import { erase } from "./erase.ts";
import { expire } from "./expire.ts";
import { inventoryOf } from "./inventory.ts";
import { Layout } from "./layout.ts";
import { deleteGarbage } from "./leftovers.ts";
import { Load } from "./load.ts";
import { Querier } from "./querier.ts";
import { readAgainIfReplaced } from "./read-again.ts";
import { RollupBuilder } from "./rollup-builder.ts";
import { RollupFiles } from "./rollup-files.ts";
import { Stage } from "./stage.ts";
import { Workbench } from "./workbench.ts";

/** Parquet files, a folder for each table and day, that any number of processes may load, tend and read. */
export class ParquetWarehouse implements Warehouse {
  readonly dialect = DUCKDB_DIALECT;
  readonly #layout: Layout;
  readonly #files: Files;
  readonly #stage: Stage;
  readonly #querier: Querier;
  readonly #rollupFiles: RollupFiles;
  readonly #builder: RollupBuilder;
  readonly #compactor: Compactor;

  constructor(folder: string, files: Files) {
    this.#layout = new Layout(folder);
    this.#rollupFiles = new RollupFiles(folder);
    this.#querier = new Querier(this.#layout, this.#rollupFiles);
    this.#builder = new RollupBuilder(this.#layout, this.#rollupFiles);
    this.#compactor = new Compactor(this.#layout, files);
    this.#files = files;
    this.#stage = new Stage(files, folder);
  }

  async load(manifest: Manifest): Promise<void> {
    await this.#layout.checkVersion();
    return manifest.isUndo
      ? this.#undo(manifest)
      : new Load(this.#layout, this.#files, this.#stage, manifest).run();
  }

  stage(part: Part): void {
    this.#stage.add(part);
  }

  async loaded(stream: string): Promise<Loaded> {
    return (await this.#layout.receipts.of(encodeURIComponent(stream))).loaded;
  }

  query(query: Query): Promise<Result> {
    return readAgainIfReplaced(this.#layout.turns, query.signal, () => this.#querier.query(query));
  }

  rollUp(rollups: readonly Rollup[], options: RollUpOptions): Promise<void> {
    return readAgainIfReplaced(this.#layout.turns, options.signal, () => this.#builder.run(rollups, options));
  }

  compact(options: UpkeepOptions): Promise<void> {
    return this.#compactor.run(options);
  }

  remove(removal: Removal, { signal }: UpkeepOptions): Promise<RemovedRows> {
    return Workbench.for(signal, (bench) =>
      isExpiry(removal)
        ? expire(this.#layout, this.#rollupFiles, bench, removal)
        : erase(this.#layout, this.#rollupFiles, bench, removal),
    );
  }

  inventory(): Promise<Inventory> {
    return Workbench.for(undefined, (bench) =>
      readAgainIfReplaced(this.#layout.turns, undefined, () => inventoryOf(this.#layout, bench)),
    );
  }

  async close(): Promise<void> {
    await this.#stage.close();
    await this.#querier.close();
  }

  async #undo(manifest: Manifest): Promise<void> {
    const { receipts, turns } = this.#layout;
    if (!(await receipts.has(manifest))) await receipts.add(manifest);
    // Whoever began before the receipt could still add a file of the stream.
    await turns.end(["load", "clear", "merge", "remove"], manifest.stream);
    const { days } = await this.#layout.snapshot();
    for (const day of days) await deleteGarbage(day);
    await this.#rollupFiles.keepOnlyOf(days);
    await this.#rollupFiles.removeRepeats();
  }
}
