// Small streams for the tests of compaction, retention and erasure in a warehouse.
import { MANIFEST_FORMAT } from "../../libs/batches/manifest-format.ts";
import type { Manifest } from "../../libs/batches/manifest.ts";
import { spanName } from "../../libs/batches/names.ts";
import { DAY_MS } from "../../libs/events/time.ts";
import type { Files } from "../../libs/files/files.ts";
import { manifestOf, sampleRow } from "../../libs/warehouse/warehouse.contract.ts";
import { rowsOf, type Warehouse } from "../../libs/warehouse/warehouse.ts";

/** The start of the day that rows are in, unless they are given a time. */
export const DAY = Date.UTC(2026, 0, 31);
/** That day is long over. */
export const NOW = { nowMs: DAY + 30 * DAY_MS };

export const visitor = (id: string, site?: string) => ({ visitors: [{ id, site }], accounts: [] });

/** An event for each user. */
export function visits(stream: string, users: string[], more = {}) {
  const row = { ...sampleRow("events", false, "stored"), stream, site: "shop" };
  return { events: users.map((user_id) => ({ ...row, user_id, ...more })) };
}

/** Loads manifests from `first` to `last`. Each has an event of the user `uNUMBER`, unless `rowsFor` says otherwise. */
export async function loadEach(
  files: Files,
  warehouse: Warehouse,
  last: number,
  { first = 1, rowsFor = (number: number): object => visits("live", [`u${number}`]) } = {},
) {
  const manifests: Manifest[] = [];
  for (let number = first; number <= last; number++) {
    manifests.push(await manifestOf(files, "live", number, rowsFor(number)));
    await warehouse.load(manifests.at(-1));
  }
  return manifests;
}

export async function foldIntoSpan(files: Files, manifests: Manifest[]): Promise<Manifest> {
  const [{ stream, number: firstNumber }] = manifests;
  const span = {
    ...manifests.at(-1),
    firstNumber,
    id: "span",
    parts: manifests.flatMap(({ parts }) => parts),
  };
  await MANIFEST_FORMAT.create(files, spanName(stream, firstNumber), span);
  return span;
}

export async function usersOf(warehouse: Warehouse, table = "events"): Promise<string> {
  const rows = await rowsOf(await warehouse.query({ sql: `SELECT user_id FROM ${table} ORDER BY user_id` }));
  return rows.map((row) => row.user_id as string).join(" ");
}

/** `[held, removed]` by stream and table. */
export async function countsOf(warehouse: Warehouse) {
  const { counts } = await warehouse.inventory();
  return Object.fromEntries(
    counts.map(({ stream, table, held, removed }) => [`${stream} ${table}`, [held, removed]]),
  );
}
