import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { publishManifest } from "../../libs/batches/manifest.ts";
import { labelFor, partName, talliesName } from "../../libs/batches/names.ts";
import { eraseFromParts } from "../../libs/batches/remove-rows.ts";
import { Series } from "../../libs/batches/series.ts";
import { settleShape } from "../../libs/batches/stream.ts";
import { Follower } from "../../libs/sinks/follower.ts";
import { scratchFolder } from "../../test/support/folders.ts";
import { storedRows, unnamedFiles } from "../../test/support/stored-rows.ts";
import { eventsOn, intercepted, tended } from "../../test/support/tended.ts";
import { usersOf, visitor } from "../../test/support/upkeep-rows.ts";
import { Sweeper } from "./sweeper.ts";

const runsOf = async (files) =>
  (await new Series(files, "live").standing()).map(({ firstNumber, number }) =>
    firstNumber ? `${firstNumber}-${number}` : number,
  );

/** Three manifests on day 0, and one on day 1. */
async function twoDays() {
  const stream = tended();
  const manifests = [];
  for (const [day, ...users] of [
    [0, "ana", "bob"],
    [0, "cat"],
    [0, "ana", "dan"],
    [1, "eve"],
  ])
    manifests.push(await stream.publish(day, eventsOn(day, ...users)));
  return { ...stream, manifests };
}

test("a day that is over becomes one span and one part, whose rows keep their places", async () => {
  const { files, upkeep, publish, open } = await twoDays();
  await eraseFromParts(files, visitor("ana"));
  const before = await storedRows(files);
  expect(await upkeep(0)).toMatchObject({ foldedManifests: 0, problems: [] });
  expect(await upkeep(1)).toMatchObject({ foldedManifests: 3, problems: [] });
  expect(await files.list("parts/")).toHaveLength(2);
  expect(await unnamedFiles(files)).toEqual([]);
  expect(await storedRows(files)).toEqual(before);

  await publish(1, eventsOn(1, "fay"));
  await upkeep(9);
  expect(await runsOf(files)).toEqual(["1-3", "4-4", 5]);
  const another = open(scratchFolder());
  expect(await new Sweeper(files, another, Date.now).sweep()).toEqual([]);
  expect(await usersOf(another)).toBe("bob cat dan eve fay");
});

test("a day waits until the warehouse has all of it, and not for a clock that was once years ahead", async () => {
  const { files, warehouse, upkeep, publish } = tended();
  await publish(5000, eventsOn(0, "ana"));
  await publish(0, eventsOn(0, "bob"));
  const waiting = await publish(0, eventsOn(0, "cat"), { isLoaded: false });
  await publish(1, []);
  await upkeep(1);
  expect(await runsOf(files)).toEqual(["1-1", 2, 3, 4]);
  await warehouse.load(waiting);
  await upkeep(1);
  expect(await runsOf(files)).toEqual(["1-1", "2-3", 4]);
});

test("the first fold raises the versions that an earlier release looks at", async () => {
  const { files, upkeep, publish } = await twoDays();
  const settle = () => settleShape(files, "live", { log: "embedded" }, { windowMs: 1, partitions: 1 });
  const shape = await settle();
  const versions = async () =>
    Promise.all(
      ["streams/live.json", ...(await files.list("manifests/")).slice(-1)].map(
        async (name) => JSON.parse(await files.read(name)).version,
      ),
    );
  expect(await versions()).toEqual([1, 1]);
  await upkeep(1);
  expect(await versions()).toEqual([2, 2]);
  await publish(1, []);
  expect(await versions()).toEqual([2, 2]);
  expect(await settle()).toEqual(shape);
});

test("a span names a large part, and a damaged one, as it is, so the second can still be restored", async () => {
  const { files, upkeep, publish } = tended();
  await publish(0, eventsOn(0, "ana"));
  const [large] = (await publish(0, Array(20_000).fill(eventsOn(0, "bob")[0]))).parts;
  const [damaged] = (await publish(0, eventsOn(0, "cat"))).parts;
  await publish(0, eventsOn(0, "dan"));
  await publish(1, []);
  const before = Object.keys(await storedRows(files));
  const path = fileURLToPath(files.uriOf(damaged.name));
  const bytes = readFileSync(path);
  writeFileSync(path, bytes.subarray(0, -5));

  expect(await upkeep(1)).toMatchObject({ foldedManifests: 4, problems: [] });
  expect(await files.list("parts/")).toEqual(expect.arrayContaining([large.name, damaged.name]));
  await expect(storedRows(files)).rejects.toThrow(`${damaged.name} is damaged`);
  writeFileSync(path, bytes);
  expect(Object.keys(await storedRows(files)).join()).toBe(before.join());
});

test.each([
  ["an erasure", ({ files }) => eraseFromParts(files, visitor("ana")), "bob cat dan eve"],
  ["a second upkeep", ({ upkeep }) => upkeep(1), "ana ana bob cat dan eve"],
])("%s runs before each step of a fold in turn", async (_name, interfere, users) => {
  for (let target = 0; ; target++) {
    const stream = await twoDays();
    let steps = 0;
    const files = intercepted(stream.files, async (call, proceed) => {
      if (/^(read parts|create|replace|remove )/.test(call) && steps++ === target) await interfere(stream);
      return proceed();
    });
    expect((await stream.upkeep(1, { files })).problems).toEqual([]);
    if (steps <= target) return expect(target).toBeGreaterThan(10);
    expect(await stream.storedUsers(), `step ${target}`).toBe(users);
    if (!users.includes("ana")) expect((await eraseFromParts(files, visitor("ana"))).removed).toEqual({});
    await stream.upkeep(1);
    expect([await runsOf(files), await unnamedFiles(files)]).toEqual([["1-3", 4], []]);
  }
});

test("a sink that a fold overtakes gets each row once, under the key that it would have had", async () => {
  const { files, upkeep, manifests } = await twoDays();
  const sent = async (address, through) => {
    const written = [];
    const write = async (documents) => (written.push(...documents), []);
    const sink = { address, namespace: "test", prepare: async () => {}, write };
    await new Follower({ files: through, sink, now: () => 0, onSent() {} }).catchUp({ patienceMs: 0 });
    return written;
  };
  const expected = await sent("early", files);
  const overtaken = intercepted(files, async (call, proceed) => {
    if (call === `read ${manifests[1].parts[0].name}`) await upkeep(1);
    return proceed();
  });
  expect(await sent("overtaken", overtaken)).toEqual(expected);
  expect(await runsOf(files)).toEqual(["1-3", 4]);
  expect(expected).toHaveLength(6);
});

test("a publisher that slept through a fold cannot take a number again", async () => {
  const { files, upkeep, manifests } = await twoDays();
  const sleepy = intercepted(files, async (call, proceed) => {
    if (call.startsWith("create manifests")) await upkeep(1);
    return proceed();
  });
  expect(await publishManifest(sleepy, { ...manifests[1], id: "late" })).toMatchObject({ firstNumber: 1 });
  expect(await unnamedFiles(files)).toEqual([]);
});

test("garbage is what no manifest names or still can", async () => {
  const { files, upkeep, publish } = await twoDays();
  const ofCommit = (toOffset, partition = 0) => labelFor({ partition, toOffset }, "a");
  const open = { name: talliesName("live", ofCommit(3)), firstStartMs: 0, lastStartMs: 0 };
  await publish(1, [], { tallies: [open] });
  const both = (label) => [partName("live", "events", label), talliesName("live", label)];
  const garbage = [ofCommit(5), labelFor({ number: 5 }, "a"), labelFor({ firstNumber: 1 }, "a")].flatMap(
    both,
  );
  const undecided = [
    ofCommit(6),
    ofCommit(1, 1),
    labelFor({ number: 6 }, "a"),
    labelFor({ firstNumber: 4 }, "a"),
    "foreign",
  ].flatMap(both);
  for (const name of [open.name, ...garbage, ...undecided]) await files.create(name, Buffer.of());

  expect(await upkeep(1)).toMatchObject({ sweptFiles: garbage.length, problems: [] });
  expect(await unnamedFiles(files)).toEqual(undecided.sort());
  expect(await files.read(open.name)).toBeDefined();
});

test.each(["manifests/live/0000000002.json", "spans/live/0000000001.json"])(
  "no part is swept while %s is missing",
  async (name) => {
    const { files, upkeep } = await twoDays();
    if (name.startsWith("spans")) await upkeep(1);
    await files.remove(name);
    const parts = await files.list("parts/");
    expect((await upkeep(0)).problems).toEqual([expect.stringContaining("is missing. Restore it")]);
    expect(await files.list("parts/")).toEqual(parts);
  },
);
