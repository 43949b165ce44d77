// Sets what the warehouse holds against what the manifests say.
import type { Manifest } from "../batches/manifest.ts";
import { counted } from "../output/count-text.ts";
import { TABLE_NAMES, type TableName } from "../tables/tables.ts";
import type { Inventory } from "../warehouse/warehouse.ts";
import { fault, type Finding } from "./finding.ts";
import type { StreamRecord } from "./stream-record.ts";

export function* wrongTableFiles(
  { damaged, strays }: Inventory,
  streams: StreamRecord[],
): Generator<Finding> {
  for (const { path } of damaged) yield fault(`The file ${path} is damaged or cut short.`, { file: path });
  const loading = new Set(streams.flatMap(({ stream, waiting }) => (waiting.length > 0 ? stream : [])));
  for (const { path, stream } of strays) {
    if (stream !== undefined && loading.has(stream)) continue;
    const message = `The file ${path} belongs to no load. If it is a duplicate, its rows are doubled for other tools.`;
    yield fault(message, { stream, file: path });
  }
}

export function* wrongCounts({ stream, manifests, waiting, counts, gaps }: StreamRecord): Generator<Finding> {
  // Nothing says then how many rows there should be.
  if (gaps.length > 0 || waiting.some(({ isUndo }) => isUndo)) return;
  for (const table of TABLE_NAMES) {
    const { held = 0, removed = 0 } = counts.find((count) => count.table === table) ?? {};
    const most = rowsIn(manifests, table) - removed;
    // A load that has not ended may have reached some tables.
    const least = most - rowsIn(waiting, table);
    const figures = (due: number) => `of ${stream}: it holds ${held}, and the manifests give ${due}.`;
    if (held < least)
      yield fault(`${table} is missing ${counted(least - held, "row")} ${figures(least)}`, { stream, table });
    if (held > most)
      yield fault(`${table} has ${counted(held - most, "row")} too many ${figures(most)}`, { stream, table });
  }
}

function rowsIn(manifests: Manifest[], table: TableName): number {
  return manifests
    .flatMap(({ parts }) => parts)
    .reduce((sum, part) => sum + (part.table === table ? part.rows : 0), 0);
}
