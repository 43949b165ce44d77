import type { Manifest } from "../batches/manifest.ts";
import { padded } from "../batches/names.ts";

/** Consecutive numbers of manifests, both ends included. */
export type Run = readonly [first: number, last: number];

const RECEIPT_NAME = /^(?:(\d{10})-)?(\d{10})(?:\.undo)?\.json$/;

/** The numbers of a stream's manifests that a warehouse has. Held as runs, because a year has three million. */
export class Loaded {
  /** Rising, with a gap between any two. */
  readonly runs: readonly Run[];

  constructor(runs: readonly Run[] = []) {
    const joined: [number, number][] = [];
    for (const [first, last] of runs.toSorted((a, b) => a[0] - b[0])) {
      const before = joined.at(-1);
      if (before && first <= before[1] + 1) before[1] = Math.max(before[1], last);
      else joined.push([first, last]);
    }
    this.runs = joined;
  }

  get size(): number {
    return this.runs.reduce((sum, [first, last]) => sum + last - first + 1, 0);
  }

  has(number: number): boolean {
    return this.hasAll([number, number]);
  }

  hasAll([from, to]: Run): boolean {
    return this.runs.some(([first, last]) => first <= from && to <= last);
  }

  hasAny([from, to]: Run): boolean {
    return this.runs.some(([first, last]) => first <= to && from <= last);
  }
}

/** The numbers that a manifest stands for: more than one if it is a span. */
export function runOf({ firstNumber, number }: Pick<Manifest, "firstNumber" | "number">): Run {
  return [firstNumber ?? number, number];
}

export function nameOfRun([first, last]: Run): string {
  return first === last ? padded(last) : `${padded(first)}-${padded(last)}`;
}

/** What the receipts of these names stand for. */
export function runsIn(names: readonly string[]): Run[] {
  return names.flatMap((name) => {
    const [, first, last] = RECEIPT_NAME.exec(name) ?? [];
    return last ? [[Number(first ?? last), Number(last)] as const] : [];
  });
}

/** A span's rows no longer tell which manifest they came in, so it can only be loaded whole. */
export function loadedInPart(manifest: Manifest, advice: string): Error {
  const [first, last] = runOf(manifest);
  return new Error(
    `The warehouse has only some of the manifests ${first} to ${last} of ${manifest.stream}, which are now folded into one. ${advice}`,
  );
}
