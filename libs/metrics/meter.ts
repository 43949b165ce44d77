import { within } from "../health/within.ts";
import { METRICS, type LabelsOf, type MetricName } from "./catalogue.ts";
import { keyOf, merge, noCounts, observe, sample, type Sample } from "./sample.ts";

export const MAX_SERIES_PER_METRIC = 200;
export const MAX_READ_MS = 3000;
const MAX_LABEL_CHARS = 200;
const OTHER = "(other)";

type Read = () => Sample[] | Promise<Sample[]>;

interface Reader {
  part: string;
  read: Read;
  maxWaitMs: number;
  /** Later scrapes wait for the same one, so that they do not pile up behind a service that hangs. */
  reading?: Promise<Sample[]>;
  last: Sample[];
}

/** One thread's metrics. It has no timer, and does nothing between scrapes but count. */
export class Meter {
  readonly #series = new Map<MetricName, Map<string, Sample>>();
  readonly #readers: Reader[] = [];

  /** A counter to add to, or a histogram to `observe`. Past the bound, new labels share the series `(other)`. */
  series<Name extends MetricName>(name: Name, given: LabelsOf<Name>): Sample {
    const known = this.#series.get(name) ?? new Map<string, Sample>();
    this.#series.set(name, known);
    let labels = mapLabels(given, (text) => text.slice(0, MAX_LABEL_CHARS));
    if (known.size >= MAX_SERIES_PER_METRIC && !known.has(keyOf(name, labels)))
      labels = mapLabels(given, () => OTHER);
    const key = keyOf(name, labels);
    const counts = METRICS[name].type === "histogram" ? noCounts() : undefined;
    const series = known.get(key) ?? { name, labels, value: 0, counts };
    known.set(key, series);
    return series;
  }

  /** `read` runs at each scrape, and bounds its own labels. If it fails or is slow, the scrape goes on without it. */
  onScrape(part: string, read: Read, maxWaitMs = MAX_READ_MS): void {
    this.#readers.push({ part, read, maxWaitMs, last: [] });
  }

  counted(): Sample[] {
    return [...this.#series.values()].flatMap((known) => [...known.values()]);
  }

  /** Never fails. */
  async scrape(): Promise<Sample[]> {
    const read = await Promise.all(this.#readers.map(samplesOf));
    return merge([...read.flat(), ...this.counted()]);
  }
}

/** Observes how long `work` took, if it succeeds. */
export async function timed<Result>(histogram: Sample, work: () => Promise<Result>): Promise<Result> {
  const startMs = performance.now();
  const result = await work();
  observe(histogram, (performance.now() - startMs) / 1000);
  return result;
}

async function samplesOf(reader: Reader): Promise<Sample[]> {
  const failing = (value: number) => sample("tidemark_scrape_failing", { part: reader.part }, value);
  reader.reading ??= Promise.resolve()
    .then(reader.read)
    .finally(() => (reader.reading = undefined));
  try {
    reader.last = await within(reader.maxWaitMs, "", reader.reading);
    return [...reader.last, failing(0)];
  } catch {
    // An old gauge would lie. A counter that fell, with one thread's share missing, would be taken for a restart.
    return [...reader.last.filter(({ name }) => METRICS[name].type !== "gauge"), failing(1)];
  }
}

function mapLabels(labels: Sample["labels"], change: (text: string) => string): Sample["labels"] {
  return Object.fromEntries(Object.entries(labels).map(([label, text]) => [label, change(text)]));
}
