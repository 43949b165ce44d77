import { partsWithOrigins, placedRows } from "../../libs/batches/placed-rows.ts";
import { nameOfManifest, Series } from "../../libs/batches/series.ts";
import type { Files } from "../../libs/files/files.ts";

/** Every row in a stream's Avro parts, by its table and the place that it was published in. */
export async function storedRows(files: Files, stream = "live") {
  const rows = {};
  for (const manifest of await new Series(files, stream).standing()) {
    for (const [part, own] of partsWithOrigins(manifest)) {
      for await (const block of placedRows(files, part, own)) {
        for (const { origin, place, record } of block) {
          const key = `${part.table} ${origin.number} ${origin.id} ${place}`;
          if (key in rows) throw new Error(`The row ${key} is stored twice.`);
          rows[key] = record;
        }
      }
    }
  }
  return rows;
}

/** The files of `live` that are neither a standing manifest nor named by one. */
export async function unnamedFiles(files: Files) {
  const standing = await new Series(files, "live").standing();
  const named = new Set([
    ...standing.map(nameOfManifest),
    ...standing.flatMap(({ parts }) => parts.filter((part) => !part.isExpired).map((part) => part.name)),
    ...(standing.at(-1)?.progress?.tallies.map((file) => file.name) ?? []),
  ]);
  return (await files.list("")).filter(
    (name) => /^(manifests|spans|parts|tallies)\/live\//.test(name) && !named.has(name),
  );
}
