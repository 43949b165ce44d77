// Judges whether a figure that was sampled all through a run stayed flat.
import { quantile } from "./rounds.ts";

export interface Watched {
  /** A heap rises and falls with its garbage, so only its low points say what is held. */
  quantile: number;
  /** How much it may grow from its level in the second quarter. */
  allowed: (level: number) => number;
}

/** The first quarter is left out of the verdict, because caches fill and code is compiled in it. */
export function growthOf(values: number[], watched: Watched): { quarters: number[]; hasGrown: boolean } {
  const quarters = [0, 1, 2, 3].map((n) =>
    quantile(values.slice((n * values.length) / 4, ((n + 1) * values.length) / 4), watched.quantile),
  );
  const [, second = NaN, , last = NaN] = quarters;
  // Written so that a figure that was not sampled fails too.
  return { quarters, hasGrown: !(last - second <= watched.allowed(second)) };
}
