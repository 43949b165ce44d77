// Applies `--retention` to Avro parts.
import { NewerFormatError } from "../errors/format-version.ts";
import type { Files } from "../files/files.ts";
import { firstKeptMs, rowTestOf, type Expiry } from "../tables/removal.ts";
import { TABLES } from "../tables/tables.ts";
import type { Manifest, Part } from "./manifest.ts";
import { openPart } from "./parts.ts";
import { removeFromPart } from "./remove-rows.ts";
import { isSpan, Series } from "./series.ts";

/**
 * Takes the expired rows out of a manifest's parts, and gives the manifest as it is then. A part that has no other rows
 * is only marked, which makes its file garbage. A stream's recent manifests are many, and wait for their fold.
 */
export async function expireParts(
  files: Files,
  manifest: Manifest,
  expiry: Expiry,
  signal?: AbortSignal,
): Promise<Manifest> {
  const isOld = manifest.publishedAtMs < firstKeptMs(expiry);
  const isAboutToBeFolded = !isOld && !manifest.imported && !isSpan(manifest);
  const isDue = ({ isExpired, earliestMs = -Infinity }: Part) =>
    !isExpired && earliestMs < firstKeptMs(expiry);
  if (isAboutToBeFolded || !manifest.parts.some(isDue)) return manifest;

  const parts: Part[] = [];
  for (const part of manifest.parts) {
    signal?.throwIfAborted();
    parts.push(isDue(part) ? await expirePart(files, part, expiry, isOld) : part);
  }
  const next = { ...manifest, parts };
  return (await new Series(files, manifest.stream).rewrite(manifest, next)) ? next : manifest;
}

async function expirePart(files: Files, part: Part, expiry: Expiry, isOld: boolean): Promise<Part> {
  const bytes = await files.read(part.name);
  const goes = rowTestOf(expiry, part.table);
  let [earliestMs, hasExpiredRows] = [Infinity, false];
  try {
    for await (const records of openPart(part, bytes).records()) {
      for (const record of records) {
        if (goes(record)) hasExpiredRows = true;
        else earliestMs = Math.min(earliestMs, Number(record[TABLES[part.table].timeColumn]));
      }
    }
  } catch (error) {
    if (error instanceof NewerFormatError) throw error;
    // `check` names a file that is missing or damaged. It goes once the day of its manifest has expired.
    return isOld ? { ...part, isExpired: true } : part;
  }
  if (earliestMs === Infinity) return { ...part, isExpired: true };
  if (hasExpiredRows) await removeFromPart(files, part, goes);
  return { ...part, earliestMs };
}
