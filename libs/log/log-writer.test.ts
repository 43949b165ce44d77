import { expect, test } from "vitest";
import { view } from "../../test/support/drive.ts";
import { LogWriter } from "./log-writer.ts";
import { decodeRecord } from "./record.ts";

function recording(append = async () => {}) {
  const appends = [];
  const log = {
    partitions: 1,
    append: (records) => (appends.push(records.map(({ value }) => value)), append()),
  };
  return { appends, writer: new LogWriter(log) };
}

test("writes that arrive together share one record", async () => {
  const { appends, writer } = recording();

  await Promise.all([writer.write([view("a", 1)], [], 0), writer.write([view("b", 1)], [], 0)]);
  expect(appends.map((values) => values.map(decodeRecord))).toMatchObject([
    [{ events: [{ userId: "a" }, { userId: "b" }] }],
  ]);
});

test("a large group becomes several records, in order", async () => {
  const { appends, writer } = recording();
  const events = Array.from({ length: 1000 }, (_, n) => view("ana", 1, "/".repeat(n % 2 ? 8000 : 1)));
  const rejects = Array.from({ length: 30 }, (_, n) => ({
    id: `r${n}`,
    site: "shop",
    receivedAtMs: 1,
    reason: "bad",
    payload: "x".repeat(60_000),
  }));
  await writer.write(events, rejects, 0);
  const records = appends[0].map(decodeRecord);
  expect(Math.max(...appends[0].map((value) => value.length))).toBeLessThanOrEqual(256 * 1024);
  expect(records.flatMap((record) => record.events)).toEqual(events);
  expect(records.flatMap((record) => record.rejects)).toEqual(rejects);
});

test("a failure reaches the writers of that group, and not the next", async () => {
  let appends = 0;
  const { writer } = recording(async () => {
    if (appends++ === 0) throw new Error("disk full");
  });
  await expect(writer.write([view("a", 1)], [], 0)).rejects.toThrow("disk full");
  await expect(writer.write([view("a", 1)], [], 0)).resolves.toBeUndefined();
});

test("a record from a later release is refused", () => {
  expect(() => decodeRecord('{"version":3}')).toThrow(/format version 3/);
});
