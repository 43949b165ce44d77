import { expect, test } from "vitest";
import { into } from "../../test/support/rows.ts";
import { at, drive } from "../../test/support/drive.ts";
import { scratchFolder } from "../../test/support/folders.ts";
import { seeded } from "../../test/support/random.ts";
import { inAnyOrder } from "../../test/support/rows.ts";
import { Engine } from "../engine/engine.ts";
import { FolderFiles } from "../files/folder-files.ts";
import { decodeRecord } from "../log/record.ts";
import { Checkpoints, OvertakenError } from "./checkpoints.ts";
import { Feeder } from "./feeder.ts";
import { Gate } from "./gate.ts";
import { idPrefixOf, SourceIntake } from "./intake.ts";
import { messageOfPosition, positionOf } from "./position.ts";

const PARTITIONS = 3;
const rules = { ...drive().rules, uniqueIdPrefix: idPrefixOf("s") };
class Fault extends Error {}

/** The real feeder, gates and engines, around lanes and a log that the test controls. */
function world(
  lanes: Record<string, object[]>,
  { recordsPerPoll = () => 100, mayFail = () => {}, append = undefined } = {},
) {
  const files = new FolderFiles(scratchFolder());
  const partitions = Array.from({ length: PARTITIONS }, () => ({ entries: new Map(), values: [] }));
  const store = ({ partition, value }) => partitions[partition].values.push(value);
  const log = {
    partitions: PARTITIONS,
    append: async (records) => (append ? append(records, store) : records.forEach(store)),
  };
  const rows = { events: [], sessions: [], rejects: [], tallies: [] };
  const self = {
    ...{ nowMs: at("1 10:00"), jumpedMs: 0, partitions, files },
    async feeder() {
      const checkpoints = await Checkpoints.load(files, "s");
      const read = new Map(
        [...checkpoints.bookmarks].map(([lane, { position }]) => [lane, +messageOfPosition(position)]),
      );
      const poll = async () => ({
        readings: Object.entries(lanes).map(([lane, values]) => {
          mayFail();
          const from = read.get(lane) ?? 0;
          const records = values.slice(from, from + recordsPerPoll()).map((value, n) => ({
            ...{ input: { text: "", value }, position: positionOf(from + n + 1, 1), arrivalMs: self.nowMs },
          }));
          read.set(lane, from + records.length);
          return { lane, records, status: read.get(lane) < values.length ? "behind" : "atEnd" };
        }),
      });
      const now = () => self.nowMs;
      return new Feeder({
        source: { poll },
        checkpoints,
        intake: new SourceIntake("s"),
        log,
        rules,
        now,
        steady: () => self.nowMs - self.jumpedMs,
        elapsed: () => self.nowMs - self.jumpedMs,
      });
    },
    /** Each call is a new worker, which starts from the last one's commit. */
    rows() {
      for (const { entries, values } of partitions) {
        const [engine, gate] = [new Engine(rules, into(rows), entries), new Gate(entries)];
        for (const value of values.splice(0)) gate.pass(decodeRecord(value, "", 0), engine);
        rows.tallies.push(...engine.takeOutput().tallies);
        const changes = engine.takeChanges();
        gate.save(changes);
        for (const [key, bytes] of changes) void (bytes ? entries.set(key, bytes) : entries.delete(key));
      }
      return rows;
    },
    late: () => self.rows().events.flatMap((row) => (row.is_late ? [row.page] : [])),
    async catchUp(feeder, thenWaitMs = 0) {
      while ((await feeder.step()).pace !== "caughtUp");
      self.nowMs += thenWaitMs;
      await feeder.step();
    },
  };
  return self;
}

const view = (time: string | number, page = String(time), userId = "ana") => ({
  userId,
  page,
  time: at(time),
});

test("the clock is the latest time read, and an event before its horizon is late", async () => {
  const run = world({ a: [view("10:14"), view("10:05"), view("10:04:59"), view("10:15"), view("10:09:59")] });
  await run.catchUp(await run.feeder());
  expect(run.late().sort()).toEqual(["10:04:59", "10:09:59"]);
});

test("a lane that is hours behind, and slow to answer, holds the others back", async () => {
  let polls = 0;
  const lanes = { ahead: [view("15:00"), view("16:00")], behind: [view("09:00"), view("12:00")], empty: [] };
  const run = world(lanes, { recordsPerPoll: () => (polls++ % 3 === 1 ? +(polls > 9) : 100) });
  await run.catchUp(await run.feeder());
  expect(run.rows().events.map((row) => [row.page, row.is_late])).toEqual(
    ["09:00", "12:00", "15:00", "16:00"].map((page) => [page, false]),
  );
});

test("a lane that was written just after it was seen empty is not passed", async () => {
  const lanes = { first: [], second: [view("15:00")] };
  const run = world(lanes);
  const feeder = await run.feeder();
  await feeder.step();
  lanes.first.push(view("09:00"));
  await run.catchUp(feeder);
  expect(run.rows().events).toMatchObject([{ is_late: false }, { is_late: false }]);
});

test("a silent source's clock runs on at wall speed, so the last session closes; downtime does not count", async () => {
  const run = world({ a: [view("10:00")] });
  let feeder = await run.feeder();
  await run.catchUp(feeder, 39 * 60_000);
  expect(run.rows()).toMatchObject({ tallies: [{ startMs: at("10:00") }], sessions: [] });
  run.nowMs += 3_600_000;
  feeder = await run.feeder();
  await run.catchUp(feeder, 59_000);
  expect(run.rows().sessions).toEqual([]);
  await run.catchUp(feeder, 1000);
  expect(run.rows().sessions).toHaveLength(1);
});

test("a jump of the wall clock is no silence, so events after it are not late", async () => {
  const lanes = { a: [view("10:00")] };
  const run = world(lanes);
  const feeder = await run.feeder();
  await run.catchUp(feeder);
  run.nowMs += run.jumpedMs = 86_400_000;
  await run.catchUp(feeder);
  lanes.a.push(view("10:01"));
  await run.catchUp(feeder);
  expect(run.rows().events).toMatchObject([{ is_late: false }, { is_late: false }]);
});

test("a writer that shares a wall clock which is set ahead, and then right, makes nothing late", async () => {
  const lanes = { a: [view("1 10:00")] };
  const run = world(lanes);
  const feeder = await run.feeder();
  await run.catchUp(feeder);
  run.nowMs += run.jumpedMs = 86_400_000;
  lanes.a.push(view("2 10:00"));
  await run.catchUp(feeder);
  [run.nowMs, run.jumpedMs] = [at("1 10:01"), 0];
  lanes.a.push(view("1 10:01"));
  await run.catchUp(feeder);
  expect(run.rows().events.map((row) => row.is_late)).toEqual([false, false, false]);
});

test("an event from the future is timed at its arrival, and makes nothing late", async () => {
  const run = world({ a: [view("1826 10:00", "/future"), view("10:00"), view("10:01")] });
  await run.catchUp(await run.feeder());
  expect(run.rows().events[0]).toMatchObject({ page: "/future", event_time: run.nowMs });
  expect(run.late()).toEqual([]);
});

test("a sender whose clock is always ahead still gets its windows", async () => {
  const lanes = { a: [] };
  const run = world(lanes);
  const feeder = await run.feeder();
  for (let minute = 0; minute < 12; minute++) {
    lanes.a.push(view(run.nowMs + 5 * 3_600_000));
    await run.catchUp(feeder, 60_000);
  }
  expect(run.rows().tallies).toMatchObject([{ startMs: at("1 10:00"), types: [["pageview", 5]] }]);
});

test("a reader that slept through many checkpoints is overtaken, though the next number is free again", async () => {
  const files = new FolderFiles(scratchFolder());
  const [sleeper, awake] = [await Checkpoints.load(files, "s"), await Checkpoints.load(files, "s")];
  for (let n = 1; n <= 110; n++) {
    awake.update(`lane-${n % 70}`, n === 105 ? null : { position: positionOf(n, 1) });
    await awake.save({ latestMs: n, silentMs: 0 });
  }
  await expect(sleeper.save(sleeper.clock)).rejects.toThrow(OvertakenError);
  expect(await files.list("")).toHaveLength(60);
  const loaded = await Checkpoints.load(files, "s");
  expect([loaded.bookmarks, loaded.clock]).toEqual([awake.bookmarks, awake.clock]);
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  "seed %i: crashes, rival readers, and writes that land in part, twice or late change no row",
  async (seed) => {
    const { below, chance, pick } = seeded(seed);
    const lane = (fromMs: number, offsetMs: number) =>
      Array.from({ length: 80 }, (_, n) =>
        chance(0.1)
          ? { page: "/nobody" }
          : view(fromMs + n * 600_000 + offsetMs, `/${below(5)}`, `u${below(9)}`),
      );
    const lanes = { a: lane(at("-9 00:00"), 0), b: lane(at("-9 05:00"), 1), c: lane(at("-6 00:00"), 2) };
    const comparable = async (run) => {
      const feeder = await run.feeder();
      await run.catchUp(feeder, 3_600_000);
      await feeder.save();
      const { events, sessions, rejects, tallies } = run.rows();
      const shown = events.map((row) => [row.event_id, row.event_time, row.is_late]);
      return [shown, sessions, tallies, rejects.map((row) => row.reason)].map(inAnyOrder);
    };

    let isFaulty = true;
    const mayFail = () => {
      if (isFaulty && chance(0.01)) throw new Fault();
    };
    const delayed = [];
    const append = (records, store) => {
      if (delayed.length > 0 && chance(0.3)) store(delayed.shift());
      // The partitions are written one after the other, each in order.
      for (const record of records) {
        if (chance(0.05)) delayed.push(record);
        if (delayed.at(-1) !== record) mayFail();
        store(record);
      }
    };
    const run = world(lanes, { recordsPerPoll: () => below(4), mayFail, append });
    const feeders = [await run.feeder(), await run.feeder()];
    let failures = 0;
    for (let steps = 0, which = 0; steps < 150; steps++) {
      if (chance(0.2)) which = pick([0, 1]);
      try {
        await feeders[which].step();
        if (chance(0.15)) await feeders[which].save();
      } catch (error) {
        if (!(error instanceof Fault || error instanceof OvertakenError)) throw error;
        feeders[which] = await run.feeder();
        failures++;
      }
      if (chance(0.1)) run.rows();
    }
    isFaulty = false;
    expect(failures).toBeGreaterThan(3);
    expect(await comparable(run)).toEqual(await comparable(world(lanes)));
    const remembered = run.partitions.map(({ entries }) => JSON.parse(entries.get("source")).highest);
    expect(remembered).toEqual([[], [], []]);
  },
);
