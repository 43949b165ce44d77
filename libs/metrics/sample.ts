import { BUCKETS_SECONDS, METRICS, type LabelsOf, type MetricName } from "./catalogue.ts";

/** One series' present value. Plain data, so that it can pass between threads. */
export interface Sample {
  name: MetricName;
  labels: Record<string, string>;
  /** Of a histogram, the sum. */
  value: number;
  /** A histogram's observations up to each of `BUCKETS_SECONDS`, and then all of them. */
  counts?: number[];
}

export function sample<Name extends MetricName>(name: Name, labels: LabelsOf<Name>, value: number): Sample {
  return { name, labels, value };
}

export function observe(histogram: Sample, seconds: number): void {
  const counts = (histogram.counts ??= noCounts());
  histogram.value += seconds;
  for (let n = counts.length - 1; n >= 0 && seconds <= (BUCKETS_SECONDS[n] ?? Infinity); n--)
    counts[n] = (counts[n] ?? 0) + 1;
}

export function noCounts(): number[] {
  return [...BUCKETS_SECONDS, Infinity].map(() => 0);
}

export function keyOf(name: MetricName, labels: Sample["labels"]): string {
  return JSON.stringify([name, ...METRICS[name].labels.map((label) => labels[label])]);
}

/** One sample for each series. It changes none of those given. */
export function merge(samples: readonly Sample[]): Sample[] {
  const merged = new Map<string, Sample>();
  for (const { name, labels, value, counts } of samples) {
    const key = keyOf(name, labels);
    const known = merged.get(key);
    const combine = (before: number) =>
      METRICS[name].merge === "max" ? Math.max(before, value) : before + value;
    merged.set(key, {
      ...{ name, labels, value: known ? combine(known.value) : value },
      counts: counts?.map((count, n) => count + (known?.counts?.[n] ?? 0)),
    });
  }
  return [...merged.values()];
}
