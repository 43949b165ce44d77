import { basename, join, resolve, sep } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { entriesOf } from "../../files/disk.ts";
import { FolderFiles } from "../../files/folder-files.ts";
import { JsonFormat } from "../../files/json-file.ts";
import { TABLE_NAMES, type TableName } from "../../tables/tables.ts";
import { bundlesOf, type Bundle } from "./bundles.ts";
import { parseDataName, replacedAmong, type DataFile } from "./data-file.ts";
import { Listings } from "./listings.ts";
import { Receipts, type StreamLoads } from "./receipts.ts";
import { RemovedRecords, type Expired } from "./removed-records.ts";
import { Turns } from "./turns.ts";

/** A query reads names, which have no version. So a release that changes their meaning writes this file. */
const VERSION = new JsonFormat(1, z.object({}));
const DAY_FOLDER = /^date=\d{4}-\d\d-\d\d$/;

type DayTest = (dayMs: number) => boolean;

export type Visible = Map<TableName, Bundle[]>;

/** One table's folder for one day. */
export interface Day {
  table: TableName;
  dayMs: number;
  folder: string;
  /** Those that count, by name and in bundles. */
  files: DataFile[];
  bundles: Bundle[];
  /** Of loads that have no receipt. */
  unloaded: DataFile[];
  /** Replaced, undone or expired. They never count again, so anyone may delete them. */
  garbage: DataFile[];
  /** Paths. Only earlier releases wrote their drafts here. */
  drafts: string[];
  /** Paths of Parquet files whose names Tidemark does not give. */
  foreign: string[];
}

export interface Snapshot {
  /** By the stream's name as it is in those of its files. */
  loads: Map<string, StreamLoads>;
  expired: Expired;
  days: Day[];
}

/**
 * The warehouse's folder. A Parquet file counts only once the receipt of its manifest exists,
 * so that a load appears in all tables at once, or not at all.
 */
export class Layout {
  readonly root: string;
  readonly receipts: Receipts;
  readonly removed: RemovedRecords;
  readonly turns: Turns;
  readonly #days = new Map<TableName, Listings<Day>>();

  constructor(root: string) {
    this.root = resolve(root);
    this.receipts = new Receipts(this.root);
    this.removed = new RemovedRecords(this.root);
    this.turns = new Turns(this.root);
  }

  async checkVersion(): Promise<void> {
    await VERSION.read(new FolderFiles(this.root), "version.json");
  }

  dayFolder(table: TableName, date: string): string {
    return join(this.root, table, `date=${date}`);
  }

  /** The files that count, as of one moment. */
  async visible(tables: readonly TableName[]): Promise<Visible> {
    const { days } = await this.snapshot(tables);
    return new Map(
      tables.map((table) => [table, days.flatMap((day) => (day.table === table ? day.bundles : []))]),
    );
  }

  /** As of one moment. The folder of a day that is not wanted is not looked at. */
  async snapshot(
    tables: readonly TableName[] = TABLE_NAMES,
    isWanted: DayTest = () => true,
  ): Promise<Snapshot> {
    await this.checkVersion();
    const records = () => Promise.all([this.receipts.all(), this.removed.expired()]);
    for (;;) {
      const [loads, expired] = await records();
      const listed = await Promise.all(tables.map((table) => this.#listed(table, isWanted)));
      const dropping = new Set(expired.dropping.map((path) => join(this.root, path)));
      const days = listed.flat().map((day) => sortOut(day, loads, dropping));
      // Meanwhile a newer load may have been merged with older ones, or files may have gone for an undo or for their age.
      const [laterLoads, laterExpired] = await records();
      const isOvertaken =
        days.some(({ unloaded }) =>
          unloaded.some((file) => file.isRewritten && isLoaded(file, laterLoads)),
        ) || [...loads].some(([stream, { isUndone }]) => !isUndone && laterLoads.get(stream)?.isUndone);
      if (!isOvertaken && isDeepStrictEqual(expired, laterExpired)) return { loads, expired, days };
    }
  }

  async #listed(table: TableName, isWanted: DayTest): Promise<Day[]> {
    const listings = this.#days.get(table) ?? new Listings((names, folder) => dayIn(table, names, folder));
    this.#days.set(table, listings);
    const folders = (await entriesOf(join(this.root, table)))
      .flatMap((entry) =>
        entry.isDirectory() && DAY_FOLDER.test(entry.name) ? join(this.root, table, entry.name) : [],
      )
      .sort();
    listings.keepOnly(new Set(folders));
    return Promise.all(
      folders.filter((folder) => isWanted(dayMsOf(folder))).map((folder) => listings.of(folder)),
    );
  }
}

function dayMsOf(folder: string): number {
  return Date.parse(basename(folder).slice("date=".length));
}

/** By the names alone, as if all were loaded. */
function dayIn(table: TableName, names: string[], folder: string): Day {
  const dayMs = dayMsOf(folder);
  const all = names.flatMap((name) => {
    const parsed = parseDataName(name);
    return parsed ? { ...parsed, path: folder + sep + name, dayMs } : [];
  });
  const replaced = replacedAmong(all);
  const files = all.filter((file) => !replaced.has(file));
  const known = new Set(all.map(({ name }) => name));
  const others = (ending: string) =>
    names.flatMap((name) => (name.endsWith(ending) && !known.has(name) ? folder + sep + name : []));
  const [drafts, foreign] = [others(".draft"), others(".parquet")];
  const bundles = bundlesOf(files);
  return { table, dayMs, folder, files, bundles, unloaded: [], garbage: [...replaced], drafts, foreign };
}

function sortOut(day: Day, loads: Snapshot["loads"], dropping: ReadonlySet<string>): Day {
  const isGone = (file: DataFile) => loads.get(file.stream)?.isUndone === true || dropping.has(file.path);
  const files = day.files.filter((file) => !isGone(file) && isLoaded(file, loads));
  if (files.length === day.files.length) return day;
  return {
    ...day,
    files,
    bundles: bundlesOf(files),
    unloaded: day.files.filter((file) => !isGone(file) && !isLoaded(file, loads)),
    garbage: [...day.garbage, ...day.files.filter(isGone)],
  };
}

function isLoaded({ stream, first, last }: DataFile, loads: Snapshot["loads"]): boolean {
  return loads.get(stream)?.loaded.hasAll([first[0], last[0]]) ?? false;
}
