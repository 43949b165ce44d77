import type { Tick } from "../engine/clock.ts";
import type { Batch } from "../engine/engine.ts";
import type { Erasure } from "../engine/erasure.ts";
import { checkFormatVersion } from "../errors/format-version.ts";
import type { Event, Reject } from "../events/event.ts";
import { isRecord, parseJson } from "../events/json.ts";
import { toReject } from "../events/reject.ts";
import { isWellFormed } from "./well-formed.ts";

const VERSION = 1;
/** Only of the records that `erase` writes. An earlier release stops at one, where it would take it for a stranger's. */
const ERASE_VERSION = 2;
/** Well under the megabyte that a Kafka broker takes, at three bytes a character. */
const MAX_RECORD_CHARS = 256 * 1024;

/** What the reader of a source writes. The tick comes before the items. */
export interface SourceLogRecord {
  /** The number of the checkpoint that the reader goes on from. */
  checkpoint: number;
  /** The positions that this checkpoint moved. */
  settled?: [lane: string, position: string][];
  tick: Tick;
  items: [lane: string, position: string, clockMs: number, Event | Reject][];
}

export type LogRecord = { tick: Tick } | Batch | SourceLogRecord | { erasure: Erasure } | { flush: true };

/** Asks for all before it to be committed and published at once. */
export const FLUSH_RECORD = JSON.stringify({ version: ERASE_VERSION, flush: true });

export function encodeTick(tick: Tick): string {
  return JSON.stringify({ version: VERSION, tick });
}

export function encodeBatch({ clockMs, events, rejects }: Batch): string[] {
  const rejectAt = (item: number) => Math.max(0, item - events.length);
  return inSmallRecords(0, events.length + rejects.length, (from, to) => ({
    clockMs,
    events: events.slice(from, to),
    rejects: rejects.slice(rejectAt(from), rejectAt(to)),
  }));
}

export function encodeSourceRecord({ items, ...head }: SourceLogRecord): string[] {
  return inSmallRecords(0, items.length, (from, to) => ({ ...head, items: items.slice(from, to) }));
}

export function encodeErasure({ visitors, accounts }: Erasure): string[] {
  const accountAt = (item: number) => Math.max(0, item - visitors.length);
  return inSmallRecords(0, visitors.length + accounts.length, (from, to) => ({
    version: ERASE_VERSION,
    erasure: { visitors: visitors.slice(from, to), accounts: accounts.slice(accountAt(from), accountAt(to)) },
  }));
}

/** One record of the items in a range, or as many as it takes to keep each small. */
function inSmallRecords(from: number, to: number, recordOf: (from: number, to: number) => object): string[] {
  const value = JSON.stringify({ version: VERSION, ...recordOf(from, to) });
  const items = to - from;
  if (value.length <= MAX_RECORD_CHARS || items <= 1) return [value];
  const size = Math.ceil(items / Math.ceil((1.25 * value.length) / MAX_RECORD_CHARS));
  return Array.from({ length: Math.ceil(items / size) }, (_, piece) => from + piece * size).flatMap((start) =>
    inSmallRecords(start, Math.min(to, start + size), recordOf),
  );
}

/** What is no record, such as a stranger's write to the topic, is given as a reject with `id` as its id. */
export function decodeRecord(value: string, id: string, nowMs: number): LogRecord {
  const record = parseJson(value, 0);
  if (isRecord(record) && Number.isInteger(record.version) && value.startsWith('{"version":')) {
    checkFormatVersion("A log record", record.version, ERASE_VERSION);
    if (isWellFormed(record)) return record as unknown as LogRecord;
  }
  const reject = toReject(
    "the log record is not Tidemark's",
    { text: value },
    { receivedAtMs: nowMs, newId: () => id },
  );
  return { clockMs: 0, events: [], rejects: [reject] };
}
