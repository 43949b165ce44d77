import { decodeName } from "../../batches/names.ts";
import { summed } from "../row-counts.ts";
import type { Inventory } from "../warehouse.ts";
import { checkVersions, countRows, rowCountOf } from "./footers.ts";
import type { Layout } from "./layout.ts";
import type { Workbench } from "./workbench.ts";

/** As of one moment. Reads the footer of each file, and no rows. */
export async function inventoryOf(layout: Layout, bench: Workbench): Promise<Inventory> {
  const { loads, expired, days } = await layout.snapshot();
  const files = await countRows(bench, days);
  await checkVersions(
    bench,
    files.filter(({ damage }) => !damage),
  );
  const loaded: Inventory["loaded"] = new Map();
  const gone = [];
  for (const [name, ofStream] of loads) {
    const stream = decodeName(name);
    loaded.set(stream, ofStream.loaded);
    if (ofStream.isUndone) continue;
    gone.push(
      ...expired.counts.filter((count) => count.stream === stream),
      ...(await layout.removed.lacking(stream, ofStream.loaded)),
    );
  }
  const counts = summed([...gone.map((count) => ({ ...count, held: 0 })), ...files.map(rowCountOf)]);
  const damaged = files.flatMap(({ path, damage }) => (damage ? { path, reason: damage } : []));
  const strays = days.flatMap(({ foreign, unloaded }) => [
    ...foreign.map((path) => ({ path })),
    ...unloaded.map(({ path, stream }) => ({ path, stream: decodeName(stream) })),
  ]);
  return { loaded, counts, damaged, strays };
}
