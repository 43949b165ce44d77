import { cpSync, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { atEachDiskStep, crashesOf } from "../../../test/support/disk-steps.ts";
import { namesBelow, newParquet } from "../../../test/support/parquet.ts";
import { sample } from "../../../test/support/cli.ts";
import {
  countsOf,
  DAY,
  foldIntoSpan,
  loadEach,
  NOW,
  usersOf,
  visitor,
  visits,
} from "../../../test/support/upkeep-rows.ts";
import { eraseFromParts } from "../../batches/remove-rows.ts";
import { DAY_MS, MINUTE_MS } from "../../events/time.ts";
import { TABLE_NAMES } from "../../tables/tables.ts";
import { countOf, manifestOf, sampleRow } from "../warehouse.contract.ts";
import { rowsOf, type Warehouse } from "../warehouse.ts";
import { exactPath } from "./duckdb.ts";
import { MAX_GONE_FILES } from "./query-database.ts";

const dataOf = (folder: string, table = "events") => namesBelow(join(folder, table));
const run = async (warehouse: Warehouse, sql: string) => rowsOf(await warehouse.query({ sql }));
const tablesOf = (warehouse: Warehouse) =>
  Promise.all(TABLE_NAMES.map((table) => run(warehouse, `FROM ${table} ORDER BY ALL`)));

test("a day that is over becomes one file for each table, with the same rows and types", async () => {
  const { folder, files, open } = newParquet();
  const warehouse = open();
  const rowsFor = (number: number) =>
    Object.fromEntries(TABLE_NAMES.map((table) => [table, [sampleRow(table, number === 1, "stored")]]));
  await loadEach(files, warehouse, 2, { rowsFor });
  const typesOf = (table: string) => {
    const path = exactPath(join(folder, table, dataOf(folder, table)[0]));
    return run(
      warehouse,
      `SELECT name, type, logical_type FROM parquet_schema(${path}) WHERE logical_type LIKE 'Timestamp%'`,
    );
  };
  const before = [await tablesOf(warehouse), await typesOf("sessions")];
  await warehouse.compact(NOW);
  expect(TABLE_NAMES.filter((table) => dataOf(folder, table).length !== 1)).toEqual([]);
  expect([await tablesOf(warehouse), await typesOf("sessions")]).toEqual(before);
  expect(before[1]).toHaveLength(4);
});

test("a growing day keeps few files, and folded manifests few receipts", async () => {
  const { folder, files, open } = newParquet();
  const warehouse = open();
  const manifests = [];
  for (let first = 1; first < 40; first += 4) {
    manifests.push(...(await loadEach(files, warehouse, first + 3, { first })));
    await warehouse.compact({ nowMs: DAY });
    expect(dataOf(folder).length).toBeLessThan(15);
  }
  await foldIntoSpan(files, manifests.slice(0, 38));
  await warehouse.compact(NOW);
  expect([dataOf(folder).length, await countOf(warehouse, "events")]).toEqual([1, 40]);
  expect(namesBelow(join(folder, "receipts/live"))).toEqual([
    ...["0000000001.json", "0000000039.json", "0000000040.json"],
    "folded/0000000001-0000000040.json",
  ]);
});

test("a manifest that is loaded late is not hidden by a merge of its neighbours", async () => {
  const { folder, files, open } = newParquet();
  const warehouse = open();
  await loadEach(files, warehouse, 2);
  await loadEach(files, warehouse, 5, { first: 4 });
  await warehouse.compact(NOW);
  expect(dataOf(folder)).toHaveLength(2);
  await loadEach(files, warehouse, 3, { first: 3 });
  await warehouse.compact(NOW);
  expect([dataOf(folder).length, await usersOf(warehouse)]).toEqual([1, "u1 u2 u3 u4 u5"]);
});

test("with no new load, upkeep looks into no day", async () => {
  const { folder, files, open } = newParquet();
  const warehouse = open();
  const days = Array.from({ length: 60 }, (_, n) =>
    visits("live", ["ana"], { event_time: DAY + n * DAY_MS }),
  );
  await warehouse.load(await manifestOf(files, "live", 1, ...days));
  await warehouse.compact(NOW);
  let steps = 0;
  await atEachDiskStep(
    () => steps++,
    async () => {
      await warehouse.compact({ nowMs: NOW.nowMs + MINUTE_MS });
      await warehouse.remove({ beforeMs: DAY }, NOW);
    },
  );
  expect(steps).toBeLessThan(dataOf(folder).length);
});

test("retention deletes a day's folder, or leaves it in peace if it holds someone else's file", async () => {
  const { folder, files, open } = newParquet();
  const warehouse = open();
  const days = [1, 2].map((n) => visits("live", ["ana"], { event_time: DAY - n * DAY_MS }));
  await warehouse.load(await manifestOf(files, "live", 1, ...days));
  writeFileSync(join(folder, "events/date=2026-01-30/notes.txt"), "");
  await warehouse.remove({ beforeMs: DAY }, NOW);
  expect([readdirSync(join(folder, "events")), dataOf(folder)]).toEqual([
    ["date=2026-01-30"],
    ["date=2026-01-30/notes.txt"],
  ]);
  expect(await crashesOf(folder, () => warehouse.remove({ beforeMs: DAY }, NOW))).toHaveLength(1);
});

test("a part that was staged before an erasure does not bring the visitor back", async () => {
  const { files, open } = newParquet();
  const warehouse = open();
  const manifest = await manifestOf(files, "import-a", 1, visits("import-a", ["ana", "bo"]));
  warehouse.stage(manifest.parts[0]);
  await eraseFromParts(files, visitor("ana"));
  await warehouse.load(manifest);
  expect([await usersOf(warehouse), await countsOf(warehouse)]).toEqual([
    "bo",
    { "import-a events": [1, 1] },
  ]);
});

test("a damaged file is named, stays as it is, and holds up no other", async () => {
  const { folder, files, open } = newParquet();
  const warehouse = open();
  const rowsFor = () => ({
    events: [DAY - 1, DAY].flatMap((event_time) => visits("live", ["ana"], { event_time }).events),
  });
  await loadEach(files, warehouse, 2, { rowsFor });
  const path = join(folder, "events", dataOf(folder)[3]);
  truncateSync(path, 100);
  await expect(warehouse.compact(NOW)).rejects.toThrow(`${path} is damaged`);
  expect([dataOf(folder).length, readFileSync(path).length]).toEqual([3, 100]);
  await expect(warehouse.remove(visitor("ana"), NOW)).rejects.toThrow(
    `${path} is damaged. Stop Tidemark, delete the warehouse's folder`,
  );
  expect(await warehouse.inventory()).toMatchObject({
    counts: [{ held: 0, removed: 3 }],
    damaged: [{ path }],
  });
});

test("the inventory names the files that only other tools would read", async () => {
  const { folder, files, open } = newParquet();
  await loadEach(files, open(), 1);
  const day = join(folder, "events/date=2026-01-31");
  const [copy, unloaded] = [join(day, "copy.parquet"), join(day, "live.0000000002.0.parquet")];
  for (const path of [copy, unloaded]) cpSync(join(folder, "events", dataOf(folder)[0]), path);
  expect((await open().inventory()).strays).toEqual([{ path: copy }, { path: unloaded, stream: "live" }]);
});

test("what a later release wrote is neither rewritten nor misread", async () => {
  const { folder, files, open } = newParquet("plain");
  const warehouse = open();
  const [manifest] = await loadEach(files, warehouse, 2);
  const path = join(folder, "events", dataOf(folder)[0]);
  await run(warehouse, `COPY (SELECT *, 1 AS novelty FROM events LIMIT 1) TO '${path}'`);
  await expect(warehouse.compact(NOW)).rejects.toThrow("column novelty. Upgrade");
  await run(warehouse, `COPY (FROM events LIMIT 1) TO '${path}' (KV_METADATA {'tidemark.version': '2'})`);
  await expect(warehouse.compact(NOW)).rejects.toThrow(/version 2/);
  await expect(warehouse.inventory()).rejects.toThrow(/version 2/);
  writeFileSync(join(folder, "version.json"), '{"version":2}');
  await expect(usersOf(warehouse)).rejects.toThrow(/version 2/);
  await expect(warehouse.load(manifest)).rejects.toThrow(/version 2/);
});

test("the first release's warehouse loses only what is erased", async () => {
  const { folder, open } = newParquet();
  cpSync(join(sample("first-release"), "warehouse"), folder, { recursive: true });
  const warehouse = open();
  const before = await tablesOf(warehouse);
  const id = before[0][0].user_id as string;
  await warehouse.compact(NOW);
  expect(await warehouse.remove(visitor(id), NOW)).toHaveProperty("sessions");
  expect(await tablesOf(warehouse)).toEqual(before.map((rows) => rows.filter((row) => row.user_id !== id)));
});

test("queries let go of files that were merged away, and one that is running meanwhile ends whole", async () => {
  const { files, open } = newParquet();
  const warehouse = open();
  await loadEach(files, warehouse, MAX_GONE_FILES);
  const cached = async () => {
    const sql =
      "SELECT count(user_id) AS n, (SELECT count(DISTINCT path) FROM duckdb_external_file_cache()) AS files FROM events";
    await run(warehouse, sql);
    return run(warehouse, sql);
  };
  expect(await cached()).toEqual([{ n: MAX_GONE_FILES, files: MAX_GONE_FILES }]);
  const running = await warehouse.query({ sql: "SELECT user_id FROM events" });
  await warehouse.compact(NOW);
  expect(await cached()).toEqual([{ n: MAX_GONE_FILES, files: 1 }]);
  expect(await rowsOf(running)).toHaveLength(MAX_GONE_FILES);
});
