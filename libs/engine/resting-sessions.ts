import { ByteReader } from "../bytes/byte-reader.ts";
import { ByteWriter } from "../bytes/byte-writer.ts";
import { recordReader, recordWriter } from "../bytes/records.ts";
import { TABLES } from "../tables/tables.ts";
import { numberedEntries, type Changes, type Entries } from "./changes.ts";
import { windowStartOf } from "./clock.ts";
import { FingerprintTable } from "./fingerprint-table.ts";
import { fingerprint, type Fingerprint } from "./fingerprint.ts";
import type { Session } from "./session.ts";

const KIND = "sessions";
/** No record starts past this, so a chunk's number and an offset make one position. */
const CHUNK_BYTES = 256 * 1024;

// A record is the fingerprint of the session's key, its end, and its row. So a new column needs a new state version.
const writeRow = recordWriter<Session>(TABLES.sessions.columns);
const readRow = recordReader<Session>(TABLES.sessions.columns);
const [out, row] = [new ByteWriter(), new ByteWriter()];

interface Chunk {
  bytes: Uint8Array;
  /** Its sessions all end in one window. */
  windowStartMs: number;
  lastEndMs: number;
  /** Of the records that later ones have replaced. */
  deadBytes: number;
  /** The bytes that the state has under its number. */
  saved: Uint8Array | undefined;
}

interface Head {
  key: Fingerprint;
  endMs: number;
  position: number;
}

/**
 * The open sessions between two windows, as bytes that the garbage collector does not look into. Those that a window
 * touched are written side by side, replace their earlier records, and become final together. The same chunks are
 * the saved state, so a checkpoint encodes nothing.
 */
export class RestingSessions {
  /** The position of each key's latest record stands in for the expiry. */
  readonly #latest = new FingerprintTable();
  readonly #chunks = new Map<number, Chunk>();
  /** Mostly replaced records. A session that is touched in every window would otherwise be held once for each. */
  readonly #wasteful = new Map<number, Chunk>();
  readonly #windowMs: number;
  #lastChunk = 0;
  readonly #obsoleteKeys: string[] = [];
  #finalBeforeMs: number;

  /** The sessions that ended before `finalBeforeMs` have been given out already. */
  constructor(windowMs: number, saved: Entries, finalBeforeMs: number) {
    this.#windowMs = windowMs;
    this.#finalBeforeMs = finalBeforeMs;
    for (const [number, bytes] of numberedEntries(saved, KIND)) this.#addChunk(number, bytes, true);
  }

  /** Whoever finds one must `put` it back, or its successor, before asking for the final ones. */
  find(site: string, userId: string, clientSessionId: string | null): Session | undefined {
    const position = this.#latest.expiryOf(...keyOf(site, userId, clientSessionId));
    const chunk = this.#chunks.get(Math.floor(position / CHUNK_BYTES));
    if (!chunk) return undefined;
    const input = new ByteReader(chunk.bytes, position % CHUNK_BYTES);
    return readHead(input, 0).endMs < this.#finalBeforeMs ? undefined : readRow(input.part());
  }

  /** Takes sessions that end in one window, later than any so far, and no two with the same key. */
  put(sessions: readonly Session[]): void {
    // They would become final longest first, and so be learned buyers first. This shuffles them.
    const keyed = sessions
      .map((session) => ({ session, key: keyOf(session.site, session.user_id, session.client_session_id) }))
      .sort((a, b) => a.key[1] - b.key[1]);
    out.length = 0;
    keyed.forEach(({ session, key }, n) => {
      writeRecord(key, session.ended_at, bytesOf(session));
      if (out.length >= CHUNK_BYTES || n === keyed.length - 1)
        this.#addChunk(this.#lastChunk + 1, out.take(), false);
    });
    for (const [number, chunk] of this.#wasteful) this.#compact(number, chunk, (input) => input.rest());
    this.#wasteful.clear();
  }

  /** Gives each session that ended before that time, once. */
  takeFinal(beforeMs: number, take: (session: Session) => void): void {
    const fromMs = this.#finalBeforeMs;
    if (beforeMs <= fromMs) return;
    for (const [number, chunk] of this.#chunks) {
      if (chunk.windowStartMs >= beforeMs) break;
      forEachRecord(number, chunk.bytes, ({ key, endMs, position }, input) => {
        if (endMs >= fromMs && endMs < beforeMs && this.#latest.expiryOf(...key) === position)
          take(readRow(input));
      });
      if (chunk.lastEndMs < beforeMs) this.#remove(number, chunk);
    }
    this.#finalBeforeMs = beforeMs;
    const [first = this.#lastChunk + 1] = this.#chunks.keys();
    this.#latest.expireBefore(first * CHUNK_BYTES);
  }

  forEach(visit: (session: Session) => void): void {
    for (const [number, chunk] of this.#chunks) {
      forEachRecord(number, chunk.bytes, ({ key, endMs, position }, input) => {
        if (endMs >= this.#finalBeforeMs && this.#latest.expiryOf(...key) === position) visit(readRow(input));
      });
    }
  }

  /**
   * Keeps what `change` gives for each open session, and no byte of any other record. It may clear a value,
   * but neither lengthen a row nor change its key or end.
   */
  rewrite(change: (session: Session) => Session | undefined): void {
    for (const [number, chunk] of this.#chunks) {
      this.#compact(number, chunk, (input, endMs) => {
        const session = endMs < this.#finalBeforeMs ? undefined : change(readRow(input));
        return session && bytesOf(session);
      });
    }
    this.#wasteful.clear();
  }

  save(changes: Changes): void {
    for (const key of this.#obsoleteKeys.splice(0)) changes.set(key, null);
    for (const [number, chunk] of this.#chunks) {
      if (chunk.saved === chunk.bytes) continue;
      changes.set(`${KIND}/${number}`, chunk.bytes);
      chunk.saved = chunk.bytes;
    }
  }

  #addChunk(number: number, bytes: Uint8Array, isSaved: boolean): void {
    let lastEndMs = 0;
    forEachRecord(number, bytes, ({ key, endMs, position }) => {
      this.#countDead(this.#latest.expiryOf(...key));
      this.#latest.keepUntil(...key, position);
      lastEndMs = Math.max(lastEndMs, endMs);
    });
    const windowStartMs = windowStartOf(lastEndMs, this.#windowMs);
    this.#chunks.set((this.#lastChunk = number), {
      bytes,
      windowStartMs,
      lastEndMs,
      deadBytes: 0,
      saved: isSaved ? bytes : undefined,
    });
  }

  #countDead(position: number): void {
    const number = Math.floor(position / CHUNK_BYTES);
    const chunk = this.#chunks.get(number);
    if (!chunk) return;
    const input = new ByteReader(chunk.bytes, position % CHUNK_BYTES);
    readHead(input, number);
    input.part();
    chunk.deadBytes += input.at - (position % CHUNK_BYTES);
    if (2 * chunk.deadBytes > chunk.bytes.length) this.#wasteful.set(number, chunk);
  }

  #compact(
    number: number,
    chunk: Chunk,
    keptOf: (row: ByteReader, endMs: number) => Uint8Array | undefined,
  ): void {
    forEachRecord(number, chunk.bytes, ({ key, endMs, position }, input) => {
      if (this.#latest.expiryOf(...key) !== position) return;
      const kept = keptOf(input, endMs);
      if (!kept) return this.#latest.forget(...key);
      this.#latest.replace(...key, number * CHUNK_BYTES + out.length);
      writeRecord(key, endMs, kept);
    });
    chunk.bytes = out.take();
    chunk.deadBytes = 0;
    if (chunk.bytes.length === 0) this.#remove(number, chunk);
  }

  #remove(number: number, chunk: Chunk): void {
    this.#chunks.delete(number);
    this.#wasteful.delete(number);
    if (chunk.saved) this.#obsoleteKeys.push(`${KIND}/${number}`);
  }
}

/** No session id is empty. */
function keyOf(site: string, userId: string, clientSessionId: string | null): Fingerprint {
  return fingerprint(site, userId, clientSessionId ?? "");
}

/** Good until the next call. */
function bytesOf(session: Session): Uint8Array {
  row.length = 0;
  writeRow(session, row);
  return row.written;
}

function writeRecord(key: Fingerprint, endMs: number, rowBytes: Uint8Array): void {
  for (const word of key) out.word(word);
  out.integer(endMs);
  out.bytes(rowBytes);
}

function readHead(input: ByteReader, chunkNumber: number): Head {
  const position = chunkNumber * CHUNK_BYTES + input.at;
  return { position, key: [input.word(), input.word(), input.word()], endMs: input.integer() };
}

function forEachRecord(
  number: number,
  bytes: Uint8Array,
  visit: (head: Head, row: ByteReader) => void,
): void {
  for (const input = new ByteReader(bytes); !input.isAtEnd;) visit(readHead(input, number), input.part());
}
