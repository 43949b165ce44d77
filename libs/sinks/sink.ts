import type { People, RemovedRows } from "../tables/removal.ts";
import type { TableName } from "../tables/tables.ts";

export interface Document {
  table: TableName;
  key: string;
  /** A row as JSON. Null takes back the document with that key. */
  value: string | null;
}

export interface Refusal {
  table: TableName;
  key: string;
  /** Holds nothing of the row, so that it can be logged. */
  reason: string;
}

/** A store of documents by table and key. Writing one again changes nothing. */
export interface Sink {
  /** Its address, with no secret. */
  readonly address: string;
  /** Starts the names of its topics or indices. */
  readonly namespace: string;
  /** Makes what the tables need there. Cheap once it has succeeded, so it can come before each turn of writes. */
  prepare(signal: AbortSignal): Promise<void>;
  /** Resolves once the sink holds every document, but for those it will never take. Fails with a `SinkError`. */
  write(documents: readonly Document[], signal: AbortSignal): Promise<Refusal[]>;
  /** Deletes the rows of an erasure, where the store can find them. Fails with a `SinkError`. */
  remove?(people: People, signal: AbortSignal): Promise<RemovedRows>;
  close(): Promise<void>;
}

/** The sink takes nothing just now. The message holds no secret. */
export class SinkError extends Error {
  /** Waiting will not mend it: someone has to change a setting or the server. */
  readonly isLasting: boolean;

  constructor(message: string, { isLasting = false } = {}) {
    super(message);
    this.isLasting = isLasting;
  }
}
