import { TABLE_NAMES } from "../../tables/tables.ts";
import { summed } from "../row-counts.ts";
import type { Inventory } from "../warehouse.ts";
import { rowsByStream } from "./remove.ts";
import type { LoadParts } from "./table-load.ts";

/** Not of one moment: a table can be ahead of the receipts by the loads that have not ended. */
export async function inventoryOf(parts: LoadParts, maxBytesBilled: number): Promise<Inventory> {
  const { ledger, jobs } = parts;
  const loaded: Inventory["loaded"] = new Map();
  for (const stream of await ledger.streams()) loaded.set(stream, await ledger.loaded(stream));
  const counts = await Promise.all(
    TABLE_NAMES.map(async (table) => {
      const rows = await rowsByStream(parts, table, undefined, maxBytesBilled);
      return Array.from(rows, ([stream, held]) => ({ stream, table, held, removed: 0 }));
    }),
  );
  return {
    loaded,
    counts: summed([...counts.flat(), ...(await ledger.removals.all(jobs))]),
    damaged: [],
    strays: [],
  };
}
