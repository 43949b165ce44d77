import { z } from "zod";
import type { Manifest } from "../../batches/manifest.ts";
import { decodeName, padded } from "../../batches/names.ts";
import { isSpan } from "../../batches/series.ts";
import type { Files } from "../../files/files.ts";
import { JsonFormat } from "../../files/json-file.ts";
import type { DatasetAddress } from "../../settings/addresses.ts";
import type { TableName } from "../../tables/tables.ts";
import { Loaded, loadedInPart, nameOfRun, runOf, runsIn } from "../loaded.ts";
import { attemptSchema, type Attempt } from "./attempt.ts";
import { EXTRA_LOADS_PER_HOUR } from "./quota.ts";
import { Removals } from "./removals.ts";

const RECEIPT = new JsonFormat(1, z.object({ manifestId: z.string() }));
const ATTEMPT = new JsonFormat(1, attemptSchema);
/** For the files whose name says it all. */
const MARK = new JsonFormat(1, z.object({}));

/** Names one series of attempts. */
export interface Series {
  stream: string;
  /** Of a span. */
  firstNumber?: number;
  number: number;
  table: TableName;
}

/** What has been loaded into one dataset. It lies among the files, because BigQuery forgets a job after six months. */
export class Ledger {
  readonly removals: Removals;
  readonly #files: Files;
  readonly #root: string;

  constructor(files: Files, { project, dataset }: DatasetAddress) {
    this.#files = files;
    this.#root = `bigquery/${encodeURIComponent(project)}/${dataset}`;
    this.removals = new Removals(files, this.#root);
  }

  /** Fails for a span whose rows are there in part, or may be. */
  async hasReceipt(manifest: Manifest): Promise<boolean> {
    if (isSpan(manifest)) return this.#hasSpan(manifest);
    const { stream, number, id } = manifest;
    const receipt = await RECEIPT.read(this.#files, `${this.#receiptsFolder(stream)}${padded(number)}.json`);
    if (!receipt) return runsOf(await this.#files.list(this.#spansFolder(stream))).has(number);
    if (receipt.manifestId === id) return true;
    throw new Error(`The dataset holds another manifest ${number} of ${stream}: choose a new dataset.`);
  }

  async writeReceipt(manifest: Manifest): Promise<void> {
    const folder = isSpan(manifest)
      ? this.#spansFolder(manifest.stream)
      : this.#receiptsFolder(manifest.stream);
    await RECEIPT.create(this.#files, `${folder}${nameOfRun(runOf(manifest))}.json`, {
      manifestId: manifest.id,
    });
  }

  async loaded(stream: string): Promise<Loaded> {
    return runsOf(await this.#files.list(this.#receiptsFolder(stream)));
  }

  /** Those with a receipt. */
  async streams(): Promise<string[]> {
    return (await this.#files.folders(`${this.#root}/receipts/`)).map(decodeName);
  }

  /**
   * Puts one file in the place of the receipts and attempts up to `last`, if all those are loaded.
   * The first receipt stays, which tells this dataset from that of other files.
   */
  async fold(stream: string, last: number, signal?: AbortSignal): Promise<void> {
    const receipts = await this.#files.list(this.#receiptsFolder(stream));
    if (!runsOf(receipts).hasAll([1, last])) return;
    const fold = `${this.#spansFolder(stream)}${nameOfRun([1, last])}.json`;
    const isInside = (name: string) => (runsOf([name]).runs[0]?.[1] ?? Infinity) <= last;
    const kept = [fold, `${this.#receiptsFolder(stream)}${padded(1)}.json`];
    const spare = receipts.filter((name) => isInside(name) && !kept.includes(name));
    if (spare.length === 0) return;
    await MARK.create(this.#files, fold, {});
    const folder = this.#attemptsRoot(stream);
    const attempts = (await this.#files.list(folder)).filter((name) =>
      isInside(`${name.slice(folder.length).split("/")[0] ?? ""}.json`),
    );
    // The receipts last, because they say that there is something left to do.
    for (const name of [...attempts, ...spare]) {
      signal?.throwIfAborted();
      await this.#files.remove(name);
    }
  }

  async lastAttempt(series: Series): Promise<Attempt | undefined> {
    const name = (await this.#files.list(this.#attemptsFolder(series))).at(-1);
    return name === undefined ? undefined : ATTEMPT.require(this.#files, name);
  }

  /** Gives the attempt that has the number afterwards: this one, or that of a loader who came first. */
  async propose(series: Series, attempt: Attempt): Promise<Attempt> {
    const name = `${this.#attemptsFolder(series)}${padded(attempt.number)}.json`;
    return (await ATTEMPT.create(this.#files, name, attempt)) ? attempt : ATTEMPT.require(this.#files, name);
  }

  /** Counts a job against the hour's allowance, which all loaders share. False when that is used up. */
  async allowExtraLoad(table: TableName, jobId: string, nowMs: number): Promise<boolean> {
    const folder = `${this.#root}/extra-loads/${new Date(nowMs).toISOString().slice(0, 13)}/${table}/`;
    const name = `${folder}${jobId}.json`;
    const others = (await this.#files.list(folder)).filter((taken) => taken !== name);
    if (others.length >= EXTRA_LOADS_PER_HOUR) return false;
    await MARK.create(this.#files, name, {});
    return true;
  }

  async #hasSpan(span: Manifest): Promise<boolean> {
    const [run, loaded] = [runOf(span), await this.loaded(span.stream)];
    if (loaded.hasAll(run)) return true;
    // A table may have the rows of a manifest that has no receipt yet.
    const begun = await this.#files.folders(this.#attemptsRoot(span.stream));
    const others = runsOf(begun.flatMap((name) => (name === nameOfRun(run) ? [] : `${name}.json`)));
    if (loaded.hasAny(run) || others.hasAny(run)) throw loadedInPart(span, "Choose a new dataset.");
    return false;
  }

  #receiptsFolder(stream: string): string {
    return `${this.#root}/receipts/${encodeURIComponent(stream)}/`;
  }

  /** Apart, so that the load of one manifest can look them up without listing all receipts. */
  #spansFolder(stream: string): string {
    return `${this.#receiptsFolder(stream)}folded/`;
  }

  #attemptsRoot(stream: string): string {
    return `${this.#root}/attempts/${encodeURIComponent(stream)}/`;
  }

  #attemptsFolder(series: Series): string {
    return `${this.#attemptsRoot(series.stream)}${nameOfRun(runOf(series))}/${series.table}/`;
  }
}

function runsOf(names: string[]): Loaded {
  return new Loaded(runsIn(names.map((name) => name.slice(name.lastIndexOf("/") + 1))));
}
