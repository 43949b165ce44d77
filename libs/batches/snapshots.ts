// Copies of a partition's state among the files, for when the state store loses it.
import { promisify } from "node:util";
import zlib from "node:zlib";
import avsc from "avsc";
import { checkFormatVersion } from "../errors/format-version.ts";
import type { Files } from "../files/files.ts";
import type { Saved } from "../state/state.ts";
import { padded, snapshotsPrefix } from "./names.ts";

const VERSION = 1;
const entryList = avsc.Type.forSchema({
  type: "array",
  items: {
    type: "record",
    name: "entry",
    fields: [
      { name: "key", type: "string" },
      { name: "value", type: "bytes" },
    ],
  },
});

const gzip = promisify(zlib.gzip);
const gunzip = promisify(zlib.gunzip);

/** One is usable once the manifests have reached its offset: a replay from there must not skip unpublished rows. */
export class Snapshots {
  readonly #files: Files;
  readonly #prefix: string;

  constructor(files: Files, stream: string, partition: number) {
    this.#files = files;
    this.#prefix = snapshotsPrefix(stream, partition);
  }

  /** Also removes those that a newer usable one has made needless. */
  async save({ offset, entries }: Saved, publishedOffset: number): Promise<void> {
    const list = Array.from(entries, ([key, bytes]) => ({ key, value: Buffer.from(bytes) }));
    const packed = await gzip(entryList.toBuffer(list), { level: 1 });
    await this.#files.create(this.#nameOf(offset), Buffer.concat([Buffer.of(VERSION), packed]));
    for (const older of (await this.#usable(publishedOffset)).slice(0, -1))
      await this.#files.remove(this.#nameOf(older));
  }

  /** The newest usable one, if it is past `offset`. */
  async newestAfter(offset: number, publishedOffset: number): Promise<Saved | undefined> {
    const newest = (await this.#usable(publishedOffset)).at(-1);
    if (newest === undefined || newest <= offset) return undefined;
    const name = this.#nameOf(newest);
    const bytes = await this.#files.read(name);
    if (!bytes) throw new Error(`The file ${name} was replaced while it was read.`);
    checkFormatVersion(`The file ${name}`, bytes[0], VERSION);
    const unpacked = await gunzip(bytes.subarray(1)).catch(() => {
      throw new Error(`The file ${name} is damaged. Delete it, and the log is replayed from further back.`);
    });
    const list = entryList.fromBuffer(unpacked) as { key: string; value: Buffer }[];
    return { offset: newest, entries: new Map(list.map(({ key, value }) => [key, value])) };
  }

  /** Removes those before `offset`. False, with none removed, while no usable one can take their place. */
  async dropBefore(offset: number, publishedOffset: number): Promise<boolean> {
    const usable = await this.#usable(publishedOffset);
    if ((usable.at(-1) ?? offset) < offset) return false;
    for (const older of usable) if (older < offset) await this.#files.remove(this.#nameOf(older));
    return true;
  }

  async #usable(publishedOffset: number): Promise<number[]> {
    const offsets = (await this.#files.list(this.#prefix)).map((name) =>
      parseInt(name.slice(this.#prefix.length)),
    );
    return offsets.filter((offset) => offset <= publishedOffset).sort((a, b) => a - b);
  }

  #nameOf(offset: number): string {
    return `${this.#prefix}${padded(offset)}.state`;
  }
}
