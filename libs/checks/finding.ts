import { messageOf } from "../errors/errors.ts";
import { NewerFormatError } from "../errors/format-version.ts";
import type { TableName } from "../tables/tables.ts";

/** Where something is, as far as that is known. Times are ISO text. */
export interface Place {
  stream?: string;
  table?: TableName;
  file?: string;
  from?: string;
  to?: string;
}

export interface Finding extends Place {
  /** A note says what a user may want to know of healthy data. */
  level: "fault" | "note";
  message: string;
}

export function fault(message: string, place: Place = {}): Finding {
  return { level: "fault", message, ...place };
}

export function note(message: string, place: Place = {}): Finding {
  return { level: "note", message, ...place };
}

/** A later release's data is not faulty, and this release cannot judge it. */
export function faultOf(error: unknown, place: Place = {}): Finding {
  if (error instanceof NewerFormatError) throw error;
  return fault(messageOf(error), place);
}

export function isoOf(timeMs: number): string {
  return new Date(timeMs).toISOString();
}
