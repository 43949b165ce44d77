// What an import has seen, for its summary.
import type { Layout } from "../../libs/readers/record.ts";

const SHOWN_PLACES = 3;

export interface Reason {
  reason: string;
  count: number;
  /** The file and line of the first few. */
  places: string[];
}

export interface SeenFile extends Layout {
  name: string;
  /** How it was read, where that was not plain. */
  notes: string[];
}

export interface Findings {
  files: SeenFile[];
  types: TypeCounts["all"];
  rejected: Reason[];
  skipped: Reason[];
  warnings: string[];
}

export class Reasons {
  readonly #byReason = new Map<string, Reason>();

  /** The commonest first. */
  get all(): Reason[] {
    return [...this.#byReason.values()].sort((a, b) => b.count - a.count);
  }

  add(reason: string, name: string, line: number): void {
    let known = this.#byReason.get(reason);
    if (!known) this.#byReason.set(reason, (known = { reason, count: 0, places: [] }));
    known.count++;
    if (known.places.length === SHOWN_PLACES) return;
    const place = `${name}:${line}`;
    if (!known.places.includes(place)) known.places.push(place);
  }
}

const SHOWN_FILES = 10;

/** Among the rejects of many files, a reason's first places may all be in others. */
export function warnOfLostFiles(names: readonly string[]): string[] {
  const more = names.length > SHOWN_FILES ? ` and ${names.length - SHOWN_FILES} more files` : "";
  return names.length > 0 ? [`Nothing was usable in ${names.slice(0, SHOWN_FILES).join(", ")}${more}.`] : [];
}

const MAX_TYPES = 1000;

/** Shows a type that was misspelled, which would otherwise pass for a custom event. */
export class TypeCounts {
  readonly #byType = new Map<string, { type: string; count: number }>();

  /** The commonest first. */
  get all(): { type: string; count: number }[] {
    return [...this.#byType.values()].sort((a, b) => b.count - a.count);
  }

  add(type: string): void {
    const known = this.#byType.get(type);
    if (known) known.count++;
    else if (this.#byType.size < MAX_TYPES) this.#byType.set(type, { type, count: 1 });
  }
}
