// Upkeep that is killed at each of its steps, or that overtakes other work at each of that work's steps.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { atEachDiskStep, crashesOf, makeLike } from "../../../test/support/disk-steps.ts";
import { scratchFolder } from "../../../test/support/folders.ts";
import { namesBelow, newParquet } from "../../../test/support/parquet.ts";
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
import { DAY_MS } from "../../events/time.ts";
import { manifestOf } from "../warehouse.contract.ts";
import { rowsOf, type Rollup, type Warehouse } from "../warehouse.ts";
import { parquetAt } from "./rows-in.ts";

const USERS: Rollup = {
  name: "users",
  table: "events",
  grainMs: DAY_MS,
  sql: (rows) => `SELECT user_id FROM ${rows}`,
};
const rollUp = (warehouse: Warehouse) => warehouse.rollUp([USERS], { ...NOW, minBytes: 0 });

async function loaded(name?: string) {
  const fixture = newParquet(name);
  const warehouse = fixture.open();
  const rowsFor = (n: number) => ({
    events: [
      ...visits("live", [`u${n}`]).events,
      ...visits("live", [`old${n}`], { event_time: DAY - 1 }).events,
    ],
  });
  return { ...fixture, warehouse, manifests: await loadEach(fixture.files, warehouse, 3, { rowsFor }) };
}

const ALL = "old1 old2 old3 u1 u2 u3";

test.each([
  ["compaction", (warehouse) => warehouse.compact(NOW), ALL, [6, 0]],
  ["retention", (warehouse) => warehouse.remove({ beforeMs: DAY }, NOW), "u1 u2 u3", [3, 3]],
  ["an erasure", (warehouse) => warehouse.remove(visitor("u2"), NOW), "old1 old2 old3 u1 u3", [5, 1]],
])(
  "%s that is killed at any step shows all or nothing, and the next one ends it",
  async (_, work, after, counts) => {
    const { folder, files, open, warehouse, manifests } = await loaded();
    await foldIntoSpan(files, manifests);
    await rollUp(warehouse);
    const crashes = await crashesOf(folder, () => work(warehouse));
    expect(crashes.length).toBeGreaterThan(3);
    for (const copy of crashes) {
      const next = open(copy);
      await next.load(manifests[1]);
      expect([ALL, after]).toContain(await usersOf(next));
      await work(next);
      expect([await usersOf(next), await countsOf(next)]).toEqual([after, { "live events": counts }]);
      const rowFiles = (root: string) => namesBelow(root).filter((name) => /parquet$|draft$/.test(name));
      expect(rowFiles(copy)).toEqual(rowFiles(folder));
    }
  },
);

test.each(["plain", "[a] pattern*"])(
  "a query in the folder %s sees each row once, whichever of its steps a load and a merge overtake",
  async (name) => {
    const { folder, files, open, warehouse } = await loaded(name);
    const [before, after] = [scratchFolder(), scratchFolder()];
    makeLike(folder, before);
    await loadEach(files, warehouse, 4, { first: 4 });
    await warehouse.compact(NOW);
    // One old day stays as it was, so that only some of the files that the query listed are gone.
    makeLike(folder, after);
    makeLike(join(before, "events/date=2026-01-30"), join(after, "events/date=2026-01-30"));
    const reader = open();
    const answers = new Set<string>();
    for (let overtakenAt = 0, step = 0; step >= overtakenAt; overtakenAt++) {
      makeLike(before, folder);
      step = 0;
      const overtake = () => step++ === overtakenAt && makeLike(after, folder);
      answers.add(await atEachDiskStep(overtake, () => usersOf(reader)));
    }
    expect([...answers].sort()).toEqual([ALL, `${ALL} u4`]);
  },
);

test("after an erasure no file gives the id back: no input of a merge, rollup, draft or unfinished load", async () => {
  const { folder, files, open, warehouse } = await loaded();
  await rollUp(warehouse);
  const unfinished = await manifestOf(files, "live", 4, visits("live", ["u2", "u4"]));
  const crashes = await crashesOf(folder, async () => {
    await warehouse.compact(NOW);
    await warehouse.load(unfinished);
  });
  await eraseFromParts(files, visitor("u2"));
  for (const copy of crashes) {
    const next = open(copy);
    await next.remove(visitor("u2"), NOW);
    const names = namesBelow(copy).filter((name) => readFileSync(join(copy, name)).includes("PAR1"));
    const everything = parquetAt(
      names.map((name) => join(copy, name)),
      ", union_by_name = true",
    );
    expect(await rowsOf(await next.query({ sql: `FROM ${everything} WHERE user_id = 'u2'` }))).toEqual([]);
    expect(names.filter((name) => name.includes("repeats"))).toEqual([]);
    await next.load(unfinished);
    expect([await usersOf(next), await countsOf(next)]).toEqual([
      "old1 old2 old3 u1 u3 u4",
      { "live events": [6, 2] },
    ]);
  }
});

test("loads, an undo, merges, rollups, removals and queries all at once lose and double nothing", async () => {
  const { files, open, warehouse } = await loaded();
  await warehouse.load(await manifestOf(files, "import-a", 1, visits("import-a", ["u2", "guest"])));
  let isLoading = true;
  const meanwhile = async (work: (other: Warehouse) => Promise<unknown>) => {
    for (const other = open(); isLoading;) await work(other);
  };
  const checkQuery = async (other: Warehouse) => {
    const numbers = (await usersOf(other))
      .split(" ")
      .flatMap((user) => (/^v/.test(user) ? Number(user.slice(1)) : []));
    expect(numbers).toEqual(numbers.map((_, n) => 104 + n));
  };
  const load = async () => {
    const rowsFor = (n: number) => visits("live", [`v${100 + n}`]);
    await loadEach(files, warehouse, 6, { first: 4, rowsFor });
    await Promise.all([
      loadEach(files, warehouse, 12, { first: 7, rowsFor }),
      open().remove(visitor("u2"), NOW),
      open().remove({ beforeMs: DAY }, NOW),
      manifestOf(files, "import-a", 2).then((undo) => open().load({ ...undo, isUndo: true })),
    ]);
  };
  const compact = (other: Warehouse) => other.compact(NOW);
  await Promise.all([
    load().finally(() => (isLoading = false)),
    ...[checkQuery, rollUp, compact, compact].map(meanwhile),
  ]);
  expect(await usersOf(warehouse)).toMatch(/^u1 u3( v\d+){9}$/);
  expect(await countsOf(warehouse)).toEqual({ "live events": [11, 4] });
});
