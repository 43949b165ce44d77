import { expect, test } from "vitest";
import { view } from "../../test/support/drive.ts";
import { decodeRecord } from "./record.ts";

const tick = { clockMs: 1, latenessMs: 0, gapMs: 1 };
const batchOf = (fields) => ({ clockMs: 1, events: [view("ana", "10:00", "/", fields)], rejects: [] });

test.each([
  ["an event whose site is a list", batchOf({ site: [[]] })],
  ["an event with no type", batchOf({ type: undefined })],
  ["an event whose arrival is text", batchOf({ receivedAtMs: "x" })],
  ["a reject that is null", { clockMs: 1, events: [], rejects: [null] }],
  ["a tick with no lateness", { tick: { clockMs: 1 } }],
  ["a settled position that is null", { checkpoint: 1, tick, items: [], settled: [null] }],
])("a record with %s is a reject, and stops no worker", (_, record) => {
  expect(decodeRecord(JSON.stringify({ version: 1, ...record }), "offset 7", 1)).toMatchObject({
    events: [],
    rejects: [{ id: "offset 7", reason: "the log record is not Tidemark's" }],
  });
});
