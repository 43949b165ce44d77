// Avro object container files. avsc's own file streams cost a callback per row, and take a truncated file for a whole one.
import { createHash } from "node:crypto";
import { promisify } from "node:util";
import zlib from "node:zlib";
import avsc from "avsc";
import { ByteReader } from "../bytes/byte-reader.ts";
import { ByteWriter } from "../bytes/byte-writer.ts";
import { recordReader, recordWriter, type RecordWriter } from "../bytes/records.ts";
import { checkFormatVersion } from "../errors/format-version.ts";
import { memoize } from "../events/memoize.ts";
import { avroSchemaOf, columnsOf } from "../tables/avro-schema.ts";
import { TABLES, type TableName } from "../tables/tables.ts";
import { NO_NOTES, notesIn, notesToHeader, removedRowsOf, type PartNotes } from "./part-notes.ts";

const MAGIC = Buffer.from("Obj\x01", "latin1");
const VERSION_KEY = "tidemark.version";
/** Version 2 is only for a file that has lost rows, which a reader of version 1 would take for damaged. */
const VERSION = 2;
/** Fixed, so that equal rows give equal bytes. */
const SYNC_MARKER = createHash("sha256").update("tidemark").digest().subarray(0, 16);
const BLOCK_BYTES = 256 * 1024;

const deflate = promisify(zlib.deflateRaw);
const inflate = promisify(zlib.inflateRaw);
const long = avsc.Type.forSchema("long");
const metadata = avsc.Type.forSchema({ type: "map", values: "bytes" });
const readerOf = memoize((schema) => recordReader<Record<string, unknown>>(columnsOf(schema)), 100);
const writerOf = memoize((table: TableName) => recordWriter(TABLES[table].columns));
const schemaOf = memoize((table) => JSON.stringify(avroSchemaOf(table as TableName)));

/** Encodes rows as they come, so that they die young, and compresses off the main thread. */
export class AvroWriter {
  rows = 0;
  readonly #schema: string;
  readonly #encode: RecordWriter;
  readonly #blocks: Promise<Buffer[]>[] = [];
  readonly #block = new ByteWriter();
  #rowsInBlock = 0;
  #closedBytes = 0;

  /** A `schema` of an earlier release is only for `addEncoded`. */
  constructor(table: TableName, schema = schemaOf(table)) {
    this.#schema = schema;
    this.#encode = writerOf(table);
  }

  /** Before compression. */
  get sizeBytes(): number {
    return this.#closedBytes + this.#block.length;
  }

  add(row: object): void {
    this.#encode(row, this.#block);
    this.#count(1);
  }

  addEncoded({ rows, bytes }: AvroBlock): void {
    this.#block.raw(bytes);
    this.#count(rows);
  }

  async finish(notes = NO_NOTES): Promise<Buffer> {
    if (this.#rowsInBlock > 0) this.#closeBlock();
    return Buffer.concat([headerOf(this.#schema, notes), ...(await Promise.all(this.#blocks)).flat()]);
  }

  #count(rows: number): void {
    this.rows += rows;
    this.#rowsInBlock += rows;
    if (this.#block.length >= BLOCK_BYTES) this.#closeBlock();
  }

  #closeBlock(): void {
    const count = long.toBuffer(this.#rowsInBlock);
    const data = this.#block.take();
    // zlib returns to the main thread after each output chunk, and rows shrink to well under half.
    const compressed = deflate(data, { level: 1, chunkSize: (data.length >> 1) + 1024 });
    this.#blocks.push(
      compressed.then((bytes) => [count, long.toBuffer(bytes.length), Buffer.from(bytes), SYNC_MARKER]),
    );
    this.#closedBytes += data.length;
    this.#rowsInBlock = 0;
  }
}

export interface AvroBlock {
  rows: number;
  /** The rows, encoded one after the other. */
  bytes: Buffer;
}

export interface AvroFile {
  /** The JSON text of the schema that it was written with, which may be an earlier release's. */
  schema: string;
  /** Those that it holds. */
  rows: number;
  /** By retention or an erasure. With `rows`, it makes the count that the manifest has. */
  removedRows: number;
  notes: PartNotes;
  blocks: () => AsyncGenerator<AvroBlock>;
  /** The rows of each block, decoded. */
  records: () => AsyncGenerator<Record<string, unknown>[]>;
  decode: (block: AvroBlock) => DecodedBlock;
}

interface DecodedBlock {
  records: Record<string, unknown>[];
  /** Where each one's bytes end. */
  ends: number[];
}

/** Stands for a file that went with its last row. */
export function emptiedAvro(table: TableName, rows: number): AvroFile {
  const header = headerOf(schemaOf(table), { removed: [[0, rows]], origins: [] });
  return openAvro(header, table);
}

function headerOf(schema: string, notes: PartNotes): Buffer {
  const entries = metadata.toBuffer({
    "avro.schema": Buffer.from(schema),
    "avro.codec": Buffer.from("deflate"),
    [VERSION_KEY]: Buffer.from(String(notes.removed.length > 0 ? VERSION : 1)),
    ...notesToHeader(notes),
  });
  return Buffer.concat([MAGIC, entries, SYNC_MARKER]);
}

function isReadable(schema: string): boolean {
  try {
    readerOf(schema);
    return true;
  } catch {
    return false;
  }
}

export function openAvro(file: Buffer, name: string): AvroFile {
  const damaged = () => new Error(`The file ${name} is damaged or cut short. Restore it from a backup.`);
  const input = new ByteReader(file);
  const orDamaged = <Value>(read: () => Value): Value => {
    try {
      return read();
    } catch {
      throw damaged();
    }
  };

  if (!orDamaged(() => input.fixed(MAGIC.length)).equals(MAGIC)) throw damaged();
  // Not by avsc, which reads on past the end for as many entries as a damaged count says.
  const entries = orDamaged(() => input.list(() => [input.text(), input.bytes()] as const));
  const header: Record<string, Buffer | undefined> = Object.fromEntries(entries);
  checkFormatVersion(`The file ${name}`, Number(header[VERSION_KEY]?.toString()), VERSION);
  const notes = notesIn(header);
  const schema = String(header["avro.schema"]);
  if (!notes || !isReadable(schema)) throw damaged();
  const readMarker = () => orDamaged(() => input.fixed(SYNC_MARKER.length));
  const marker = readMarker();
  const blocks: AvroBlock[] = [];
  while (!input.isAtEnd) {
    blocks.push(orDamaged(() => ({ rows: input.integer(), bytes: input.bytes() })));
    if (!readMarker().equals(marker)) throw damaged();
  }

  const unpack = (block: AvroBlock | undefined) =>
    block &&
    inflate(block.bytes, { chunkSize: 2 * BLOCK_BYTES }).then(
      (bytes) => ({ rows: block.rows, bytes }),
      () => damaged(),
    );
  const opened: AvroFile = {
    schema,
    rows: blocks.reduce((sum, block) => sum + block.rows, 0),
    removedRows: removedRowsOf(notes),
    notes,
    async *blocks() {
      // The next block is unpacked while the caller works on this one.
      let next = unpack(blocks[0]);
      for (let n = 1; next; n++) {
        const block = await next;
        if (block instanceof Error) throw block;
        next = unpack(blocks[n]);
        yield block;
      }
    },
    async *records() {
      for await (const block of opened.blocks()) yield opened.decode(block).records;
    },
    decode({ rows, bytes }) {
      const [read, input] = [readerOf(opened.schema), new ByteReader(bytes)];
      const decoded: DecodedBlock = { records: [], ends: [] };
      orDamaged(() => {
        while (decoded.records.length < rows) {
          decoded.records.push(read(input));
          decoded.ends.push(input.at);
        }
      });
      if (!input.isAtEnd || decoded.records.length !== rows) throw damaged();
      return decoded;
    },
  };
  return opened;
}
