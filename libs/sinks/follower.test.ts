// The follower's own logic, on real files. test/sinks has it against real servers.
import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { scratchFolder } from "../../test/support/folders.ts";
import { partSetOf } from "../../test/support/rows.ts";
import { publishManifest } from "../batches/manifest.ts";
import { FolderFiles } from "../files/folder-files.ts";
import { Health } from "../health/health.ts";
import { followInBackground } from "./background.ts";
import { Follower } from "./follower.ts";
import { ABANDONED_MS } from "./hold.ts";
import { PositionFile, START } from "./positions.ts";
import { SinkError } from "./sink.ts";

const IMPORT = "import-0123";
const counts = { read: 0, accepted: 0, late: 0, duplicates: 0, skipped: 0, rejected: 0 };
const { signal } = new AbortController();
/** Twenty of these fill a batch. */
const LARGE = "x".repeat(100_000);

function world() {
  const files = new FolderFiles(scratchFolder());
  const [held, written, numbers] = [new Map(), [], new Map()];
  const sink = {
    ...{ address: "memory", namespace: "test", prepare: async () => {}, beforeWrite: undefined },
    async write(documents, writeSignal) {
      await sink.beforeWrite?.(documents, writeSignal);
      written.push(...documents);
      for (const { key, value } of documents) void (value === null ? held.delete(key) : held.set(key, value));
      return [];
    },
  };
  const clock = { nowMs: 0 };
  const parts = { files, sink, now: () => clock.nowMs, onSent: () => {} };

  async function append(stream, fields) {
    numbers.set(stream, (numbers.get(stream) ?? 0) + 1);
    const draft = { stream, number: numbers.get(stream), id: randomUUID(), publishedAtMs: 0, parts: [] };
    return publishManifest(files, { ...draft, ...fields });
  }
  /** A part of that many equal rows for each size. */
  async function publish(stream, sizes, payload = "") {
    const row = { site: "shop", stream, received_at: 0, reason: "test", payload };
    const write = (size) => partSetOf({ rejects: Array(size).fill(row) }).write(files, stream, randomUUID());
    const imported = stream === IMPORT ? { sites: [], options: {}, contents: [], counts } : undefined;
    return append(stream, { parts: (await Promise.all(sizes.map(write))).flat(), imported });
  }
  async function undo({ parts: undone }) {
    await append(IMPORT, { isUndo: true });
    for (const { name } of undone) await files.remove(name);
  }
  const catchUp = () => new Follower(parts).catchUp({ patienceMs: 0 });
  return { files, sink, held, written, clock, parts, publish, undo, catchUp };
}

/** Stops the next write until it is let go. */
function freezeNextWrite(sink) {
  return new Promise((frozen) => {
    sink.beforeWrite = () => {
      sink.beforeWrite = undefined;
      return new Promise(frozen);
    };
  });
}

test("every row of every stream is sent once, equal rows too, and a new process goes on from there", async () => {
  const { publish, catchUp, held, written, files } = world();
  await publish("live", [2, 3]);
  await publish("live", []);
  await publish("dir:/var/landing", [4]);
  await publish(IMPORT, [5]);
  await catchUp();
  await publish("live", [1]);
  await catchUp();
  expect([held.size, written.length]).toEqual([15, 15]);
  expect(await files.list("sinks/")).toHaveLength(3);
});

test("a failure in the middle of a manifest repeats only the batch that was under way", async () => {
  const { publish, catchUp, sink, held, written } = world();
  await publish(IMPORT, [7, 30, 13], LARGE);
  sink.beforeWrite = () => (written.length > 0 ? Promise.reject(new SinkError("down")) : undefined);
  await expect(catchUp()).rejects.toThrow("down");
  expect(held.size).toBe(20);
  sink.beforeWrite = undefined;
  await catchUp();
  expect(written.map(({ key }) => key)).toEqual(Array.from({ length: 50 }, (_, row) => `${IMPORT}:${row}`));
});

test("processes that run at once share the work and repeat none of it", async () => {
  const { publish, catchUp, held, written } = world();
  for (let n = 0; n < 5; n++) await publish("live", [25], LARGE);
  await publish(IMPORT, [25], LARGE);
  await Promise.all([catchUp(), catchUp(), catchUp()]);
  expect([held.size, written.length]).toEqual([150, 150]);
});

test("a stream is left to its holder until its position has stood still for too long", async () => {
  const { publish, parts, files, sink, held, clock } = world();
  await publish("live", [3]);
  await new PositionFile(files, sink, "live").replace(0, { ...START, isHeld: true });
  const follower = new Follower(parts);
  await follower.round(signal);
  expect(held.size).toBe(0);
  clock.nowMs += ABANDONED_MS;
  await follower.round(signal);
  expect(held.size).toBe(3);
});

test("a slow request renews the hold", async () => {
  const { publish, catchUp, files, sink } = world();
  await publish("live", [1]);
  const [frozen, sending] = [freezeNextWrite(sink), catchUp()];
  const letGo = await frozen;
  await expect
    .poll(async () => (await new PositionFile(files, sink, "live").read()).revision)
    .toBeGreaterThan(1);
  letGo();
  await sending;
});

test("a writer from long ago cannot take a position back", async () => {
  const { files, sink } = world();
  const file = new PositionFile(files, sink, "live");
  for (const revision of [0, 1, 2]) await file.replace(revision, { ...START, manifest: revision + 2 });
  expect(await file.replace(0, START)).toBe(false);
  expect(await file.read()).toMatchObject({ revision: 3, position: { manifest: 4 } });
});

test("a running process takes over a resend that was cut short, also of a stream that has ended", async () => {
  const { publish, parts, files, sink, held, clock } = world();
  await publish(IMPORT, [3]);
  const follower = new Follower(parts);
  await follower.round(signal);
  held.clear();
  await new PositionFile(files, sink, IMPORT).rewind();
  clock.nowMs += 60_000;
  await follower.round(signal);
  expect(held.size).toBe(3);
});

test("a position from a later release is refused", async () => {
  const { publish, catchUp, files } = world();
  await publish("live", [1]);
  await catchUp();
  writeFileSync(fileURLToPath(files.uriOf((await files.list("sinks/"))[0])), '{"version":2}');
  await expect(catchUp()).rejects.toThrow("Upgrade Tidemark");
});

test("a large import takes turns with the live stream", async () => {
  const { publish, parts, sink, clock, written } = world();
  await publish(IMPORT, [60], LARGE);
  const follower = new Follower(parts);
  sink.beforeWrite = () => void (clock.nowMs += 60_000);
  await follower.round(signal);
  await publish("live", [1]);
  await follower.catchUp({ patienceMs: 0 });
  expect(written.map(({ value }) => JSON.parse(value).stream).indexOf("live")).toBe(20);
  expect(written).toHaveLength(61);
});

test("a missing part is named, and holds up no other stream", async () => {
  const { publish, catchUp, files, held } = world();
  const [{ name }] = (await publish("live", [1])).parts;
  await publish(IMPORT, [2]);
  await files.remove(name);
  await expect(catchUp()).rejects.toThrow(`The rows of live cannot be sent: The file ${name} is missing`);
  expect(held.size).toBe(2);
});

test("an undo takes the rows back, also while they are being sent", async () => {
  const { publish, undo, catchUp, sink, held } = world();
  await publish("live", [1]);
  await catchUp();
  const manifest = await publish(IMPORT, [25, 25], LARGE);
  const [frozen, sending] = [freezeNextWrite(sink), catchUp()];
  const letGo = await frozen;
  await undo(manifest);
  letGo();
  await sending;
  await catchUp();
  expect(held.size).toBe(1);
});

test("a frozen process that wakes after another has sent the undo leaves no row behind", async () => {
  const { publish, undo, parts, files, sink, held } = world();
  const manifest = await publish(IMPORT, [3]);
  const [frozen, sending] = [freezeNextWrite(sink), new Follower(parts).round(signal)];
  const letGo = await frozen;
  await undo(manifest);
  // What a process does that finds the hold abandoned.
  await new PositionFile(files, sink, IMPORT).rewind();
  await new Follower(parts).catchUp({ patienceMs: 0 });
  letGo();
  await sending;
  expect(held.size).toBe(0);
});

test("a failing sink is tried again, but not when only a person can mend it", async () => {
  const { publish, parts, sink, held } = world();
  await publish("live", [1]);
  const failures = [new SinkError("wrong password", { isLasting: true }), new SinkError("busy")];
  sink.beforeWrite = () => (failures.length > 0 ? Promise.reject(failures.shift()) : undefined);
  const catchUp = () => new Follower(parts).catchUp({ patienceMs: 1000 });
  await expect(catchUp()).rejects.toThrow("wrong password");
  await catchUp();
  expect(held.size).toBe(1);
});

function inBackground(parts, stopGraceMs) {
  const logged = [];
  const write = (_fields, message) => logged.push(message);
  const logger = { info: write, warn: write, error: write };
  return {
    logged,
    stop: followInBackground(parts, {
      logger,
      health: new Health(logger),
      intervalMs: 3_600_000,
      stopGraceMs,
    }),
  };
}

test("a stop sends what was published last", async () => {
  const { publish, parts, held } = world();
  await publish("live", [1]);
  const { stop, logged } = inBackground(parts, 3_600_000);
  await expect.poll(() => held.size).toBe(1);
  await publish("live", [2]);
  await stop();
  expect([held.size, logged]).toEqual([3, []]);
});

test.each([
  ["hangs", 10, 0],
  ["has failed before", 3_600_000, 1],
])("a stop does not wait for a sink that %s", async (_how, stopGraceMs, failures) => {
  const { publish, parts, files, sink } = world();
  await publish("live", [1]);
  let writes = 0;
  sink.beforeWrite = (_documents, aborted) =>
    new Promise((_resolve, reject) => {
      const fail = () => reject(new SinkError("down"));
      if (++writes <= failures) fail();
      aborted.addEventListener("abort", fail);
    });
  const { stop, logged } = inBackground(parts, stopGraceMs);
  await expect.poll(() => writes).toBe(failures + 1);
  await stop();
  expect(logged.at(-1)).toBe("The sink is behind. The next start sends the rest.");
  expect((await new PositionFile(files, sink, "live").read()).position).toEqual(START);
});
