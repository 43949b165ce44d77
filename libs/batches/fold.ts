// Puts one span and a few parts in the place of a day's manifests and their many small parts.
import { randomUUID } from "node:crypto";
import { DAY_MS, HOUR_MS } from "../events/time.ts";
import type { Files } from "../files/files.ts";
import { MANIFEST_FORMAT, type Manifest, type Part } from "./manifest-format.ts";
import { labelFor, LIVE } from "./names.ts";
import { partsWithOrigins } from "./placed-rows.ts";
import { isSpan, nameOfManifest, Series } from "./series.ts";
import { SpanParts } from "./span-parts.ts";
import { markAsFolded } from "./stream.ts";

/** Followers that keep up are long past a manifest by then. */
const SETTLE_MS = HOUR_MS;
/** Bound the memory of a fold, and of whoever reads the span. A day at the default flush interval has 8,640 manifests. */
const [MAX_MANIFESTS, MAX_PARTS] = [10_000, 100_000];

export interface FoldOptions {
  /** A warehouse can load a span only whole, so it must have all of it first. Other followers can start within one. */
  isLoaded: (number: number) => boolean;
  nowMs: number;
  signal?: AbortSignal;
}

/** Folds each day of a stream with a log that is over and loaded. Gives the number of manifests that it has folded. */
export async function foldDays(files: Files, stream: string, options: FoldOptions): Promise<number> {
  const series = new Series(files, stream);
  let folded = 0;
  for (;;) {
    const manifests = await nextToFold(series, options);
    if (!(await fold(files, series, manifests, options.signal))) return folded;
    folded += manifests.length;
  }
}

/** Of one day of publication. Times count either way round, so that a clock that was once wrong holds nothing up. */
async function nextToFold(series: Series, { isLoaded, nowMs, signal }: FoldOptions): Promise<Manifest[]> {
  const dayOf = (timeMs: number) => Math.floor(timeMs / DAY_MS);
  const manifests: Manifest[] = [];
  let parts = 0;
  for await (const manifest of series.from((await series.foldedUntil()) + 1)) {
    signal?.throwIfAborted();
    const [day, first = manifest] = [dayOf(manifest.publishedAtMs), manifests[0]];
    const isTakenByRival = isSpan(manifest);
    if (isTakenByRival) return [];
    if (day !== dayOf(first.publishedAtMs) || manifests.length >= MAX_MANIFESTS || parts >= MAX_PARTS)
      return manifests;
    if (day === dayOf(nowMs) || day === dayOf(nowMs - SETTLE_MS) || !isLoaded(manifest.number)) return [];
    manifests.push(manifest);
    parts += manifest.parts.length;
  }
  // The last one stays, for the publisher to go on from.
  return manifests.slice(0, -1);
}

/** Creating the span is the one step that counts. What a crash leaves before or after it is garbage. */
async function fold(files: Files, series: Series, manifests: Manifest[], signal?: AbortSignal) {
  const [first, last] = [manifests[0], manifests.at(-1)];
  if (!first || !last) return false;
  const [firstNumber, id] = [first.number, randomUUID()];
  const copies = new SpanParts(files, first.stream, labelFor({ firstNumber }, id));
  let parts: Part[] | undefined;
  try {
    for (const [part, origin] of manifests.flatMap((manifest) => [...partsWithOrigins(manifest)])) {
      signal?.throwIfAborted();
      await copies.add(part, origin);
    }
    if (firstNumber > 1 || (await shutOutEarlierReleases(files, series))) parts = await copies.finish();
  } finally {
    if (!parts) await copies.discard();
  }
  if (!parts) return false;

  const span = { ...last, firstNumber, id, parts };
  if (!(await MANIFEST_FORMAT.create(files, nameOfManifest(span), span))) return false;
  const kept = new Set(parts.map(({ name }) => name));
  for (const manifest of manifests) {
    signal?.throwIfAborted();
    await files.remove(nameOfManifest(manifest));
    for (const { name } of manifest.parts) if (!kept.has(name)) await files.remove(name);
  }
  return true;
}

/** They would take a folded stream for a short one. So two files that they read get a version that they refuse. */
async function shutOutEarlierReleases(files: Files, series: Series): Promise<boolean> {
  const latest = await series.latest();
  if (!latest || !(await markAsFolded(files, LIVE))) return false;
  return series.rewrite(latest, latest);
}
