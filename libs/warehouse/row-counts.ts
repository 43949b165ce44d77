import { groupBy } from "../tables/group-by.ts";
import type { RowCount } from "./warehouse.ts";

/** One count for each stream and table. */
export function summed(counts: readonly RowCount[]): RowCount[] {
  const groups = groupBy(counts, ({ table, stream }) => `${table} ${stream}`);
  return Array.from(groups.values(), (group) =>
    group.reduce((sum, { held, removed }) => ({
      ...sum,
      held: sum.held + held,
      removed: sum.removed + removed,
    })),
  );
}
