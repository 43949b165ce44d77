import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { decodeName } from "../../libs/batches/names.ts";
import type { Files } from "../../libs/files/files.ts";
import { parseBucket, parseDataset } from "../../libs/settings/addresses.ts";
import type { Settings } from "../../libs/settings/schema.ts";
import { countOtherSinks } from "../../libs/sinks/positions.ts";
import type { Sink } from "../../libs/sinks/sink.ts";
import { hasNotes } from "./notes.ts";

export interface Unreached {
  place: string;
  why: string;
}

/** Where the id may still be, by the settings, and by what the files know of stores that those do not name. */
export async function unreachedBy(settings: Settings, files: Files, sinks: Sink[]): Promise<Unreached[]> {
  const hasSink = (kind: string) => settings.sink.some((address) => address.kind === kind);
  const otherSinks = await countOtherSinks(files, sinks);
  const otherWarehouses = await warehousesBeside(settings, files);
  const places: [applies: unknown, place: string, why: string][] = [
    [
      otherWarehouses.length > 0,
      "Other warehouses",
      `Rows also went to ${otherWarehouses.join(" and ")}: run this again with that --warehouse.`,
    ],
    [
      otherSinks > 0,
      "Other sinks",
      `Rows also went to ${otherSinks} that no --sink names. For a search index, run this again with its --sink and --namespace.`,
    ],
    [
      await hasNotes(files),
      "Unfinished erasures",
      "A note under erasures/ among the files has the ids of an account's browsers, until its erasure has ended with every sink named.",
    ],
    [settings.kafka, "Kafka", "The log's topics keep the events until their retention ends."],
    [settings.redis, "Redis's own files", "Its RDB and AOF files keep earlier state until it rewrites them."],
    [
      parseBucket(settings.files),
      "Cloud Storage",
      "Soft delete and object versions keep replaced files for as long as the bucket says.",
    ],
    [
      parseDataset(settings.warehouse),
      "BigQuery",
      "Time travel keeps deleted rows for up to 7 days, and fail-safe for 7 more. The job history keeps the ids for six months.",
    ],
    [
      hasSink("kafka"),
      "Kafka sinks",
      "Their topics keep every row that was sent, as do those who read them.",
    ],
    [
      hasSink("elasticsearch"),
      "Search index files",
      "No search finds a deleted document, but its bytes stay until segments merge, and in the server's snapshots.",
    ],
    [
      true,
      "Sources and imported files",
      "They are not Tidemark's to change. Reading them again from the start brings the rows back.",
    ],
    [true, "Backups and exports", "Erase again after restoring one that is older than now."],
  ];
  return places.filter(([applies]) => applies).map(([, place, why]) => ({ place, why }));
}

/** The datasets that have a ledger among the files, and the Parquet under `--data`. */
async function warehousesBeside({ data, warehouse }: Settings, files: Files): Promise<string[]> {
  const local = resolve(join(data, "warehouse"));
  const others = existsSync(local) && local !== resolve(warehouse ?? local) ? [local] : [];
  const named = parseDataset(warehouse);
  for (const folder of await files.folders("bigquery/")) {
    const project = decodeName(folder);
    for (const dataset of await files.folders(`bigquery/${folder}/`))
      if (project !== named?.project || dataset !== named.dataset)
        others.push(`bigquery://${project}/${dataset}`);
  }
  return others;
}
