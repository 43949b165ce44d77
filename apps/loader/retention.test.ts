import { existsSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { DAY_MS } from "../../libs/events/time.ts";
import { scratchFolder } from "../../test/support/folders.ts";
import { importing } from "../../test/support/importing.ts";
import { storedRows, unnamedFiles } from "../../test/support/stored-rows.ts";
import { eventsOn, intercepted, noonOf, tended } from "../../test/support/tended.ts";
import { countsOf, usersOf } from "../../test/support/upkeep-rows.ts";
import { Sweeper } from "./sweeper.ts";
import { runUpkeep } from "./upkeep.ts";

const retentionMs = 2 * DAY_MS;

/** On day 3, `ana` and the late `bob` have expired. */
async function threeDays() {
  const stream = tended();
  await stream.publish(0, eventsOn(0, "ana"));
  await stream.publish(1, [...eventsOn(1, "cat"), ...eventsOn(0, "bob")]);
  await stream.publish(1, eventsOn(1, "dan"));
  await stream.publish(2, eventsOn(2, "eve"));
  return stream;
}

test("whole days go from the parts and the warehouse alike, and a new warehouse gets the rest", async () => {
  const { files, warehouse, upkeep, storedUsers, open } = await threeDays();
  await upkeep(3);
  expect(await storedUsers()).toBe("ana bob cat dan eve");

  expect(await upkeep(3, { retentionMs })).toMatchObject({ expiredRows: { events: 2 }, problems: [] });
  const another = open(scratchFolder());
  await new Sweeper(files, another, Date.now).sweep();
  expect([await storedUsers(), await usersOf(warehouse), await usersOf(another)]).toEqual(
    Array(3).fill("cat dan eve"),
  );
  expect(await countsOf(another)).toEqual({ "live events": [3, 2] });

  const calls = [];
  await upkeep(3, {
    retentionMs,
    files: intercepted(files, (call, proceed) => (calls.push(call), proceed())),
  });
  expect(calls.filter((call) => call.startsWith("read parts"))).toEqual([]);

  // The last manifest is never folded, and expires where it is.
  for (const day of [4, 5]) await upkeep(day, { retentionMs });
  expect([await storedUsers(), await usersOf(warehouse), await files.list("parts/")]).toEqual(["", "", []]);
});

test.each(["before", "after"])(
  "a crash %s each step loses no row that stays, and the next round finishes",
  async (when) => {
    for (let target = 0, steps = 1; target < steps; target++) {
      const stream = await threeDays();
      const kept = Object.entries(await storedRows(stream.files)).filter(
        ([, row]) => row.event_time >= noonOf(1),
      );
      steps = 0;
      const files = intercepted(stream.files, async (call, proceed) => {
        if (steps > target) throw new Error("crashed");
        if (!/^(create|replace|remove) /.test(call) || steps++ < target) return proceed();
        if (when === "after") await proceed();
        throw new Error("crashed");
      });
      const { problems } = await stream
        .upkeep(3, { retentionMs, files })
        .catch((error) => ({ problems: [error] }));
      if (problems.length > 0) steps++;
      expect(await storedRows(stream.files), `step ${target}`).toMatchObject(Object.fromEntries(kept));

      expect((await stream.upkeep(3, { retentionMs })).problems).toEqual([]);
      expect(await storedRows(stream.files)).toEqual(Object.fromEntries(kept));
      expect(await unnamedFiles(stream.files)).toEqual([]);
    }
  },
);

test("a jump of the clock removes nothing, for as long as it lasts, but what would have gone in twice the time", async () => {
  const { upkeep, storedUsers } = await threeDays();
  const options = { retentionMs: 10 * DAY_MS };
  await upkeep(2, options);
  for (const day of [3650, 3651, 3652])
    expect((await upkeep(day, options)).warnings).toEqual([
      expect.stringContaining("tidemark upkeep --retention 10d --trust-clock"),
    ]);
  for (const day of [-3650, 5, 6]) await upkeep(day, options);
  expect(await storedUsers()).toBe("ana bob cat dan eve");

  // After real downtime it catches up at twice the speed, or at once when told to.
  for (const day of [20, 21, 22, 23]) await upkeep(day, options);
  expect(await storedUsers()).toBe("eve");
  expect((await upkeep(23, { ...options, isClockTrusted: true })).warnings).toEqual([]);
  expect(await storedUsers()).toBe("");
});

const CLICKS = `user_id,page_id,event_time\nana,/a,${noonOf(0)}\nbob,/b,${noonOf(2)}\n`;

async function importingWithUpkeep() {
  const imports = await importing();
  const { files, warehouse, folder } = imports;
  const upkeep = (parts = {}, wallMs = Date.now()) =>
    runUpkeep({ files, warehouse, scratchFolder: folder, ...parts }, { nowMs: noonOf(3), wallMs });
  return { ...imports, upkeep };
}

test("an import's rows expire, and it is still known, can be undone, and then be made again", async () => {
  const { files, warehouse, upkeep, undo, ...imports } = await importingWithUpkeep();
  const { id } = await imports.import("a.csv", CLICKS);
  const models = await files.list(`parts/${id}/models/`);
  expect(await upkeep({ retentionMs })).toMatchObject({
    expiredRows: { events: 1, sessions: 1 },
    problems: [],
  });
  expect(await usersOf(warehouse)).toBe("bob");
  expect(JSON.stringify(await storedRows(files, id))).toMatch(/^(?!.*"ana").*"bob"/);
  expect([models.length, await files.list(`parts/${id}/models/`)]).toEqual([1, models]);
  expect(await imports.import("a.csv", CLICKS)).toMatchObject({ id, counts: { accepted: 0, duplicates: 2 } });

  await undo(id);
  expect((await upkeep({ retentionMs })).problems).toEqual([]);
  expect([await usersOf(warehouse), await files.list("parts/")]).toEqual(["", []]);
  expect((await imports.import("a.csv", CLICKS)).counts.accepted).toBe(2);
  expect(await usersOf(warehouse)).toBe("ana bob");
});

test.each([
  ["is left alone", 0, 1],
  ["is taken for dead after a day, and starts again", 2 * DAY_MS, 2],
])("an import that is about to publish %s", async (_name, pauseMs, streams) => {
  const { files, warehouse, upkeep, ...imports } = await importingWithUpkeep();
  const create = files.create.bind(files);
  files.create = async (name, bytes) => {
    if (!name.startsWith("manifests/")) return create(name, bytes);
    files.create = create;
    await upkeep({}, Date.now() + pauseMs);
    expect((await files.list("parts/")).length > 0).toBe(pauseMs === 0);
    return create(name, bytes);
  };
  const { id, counts } = await imports.import("a.csv", CLICKS);
  expect([counts.accepted, await usersOf(warehouse)]).toEqual([2, "ana bob"]);
  expect(Object.keys(await storedRows(files, id))).not.toEqual([]);
  expect(await files.list("manifests/")).toHaveLength(streams);
});

test("drafts and scratch files go after a day", async () => {
  const { files, folder, upkeep } = await importingWithUpkeep();
  await files.create("parts/a", Buffer.of());
  const [old, fresh] = [2 * DAY_MS, 0].map((ageMs) =>
    [`${fileURLToPath(files.uriOf("parts"))}/.ID.draft`, join(folder, ".ID.scratch")].map((pattern) => {
      const path = pattern.replace(".ID.", `.${crypto.randomUUID()}.`);
      writeFileSync(path, "");
      utimesSync(path, new Date(), new Date(Date.now() - ageMs));
      return path;
    }),
  );
  await upkeep();
  expect([...old, ...fresh].filter(existsSync)).toEqual(fresh);
});
