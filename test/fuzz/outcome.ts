import assert from "node:assert/strict";
import { recordReader, recordWriter } from "../../libs/bytes/records.ts";
import { ByteReader } from "../../libs/bytes/byte-reader.ts";
import { ByteWriter } from "../../libs/bytes/byte-writer.ts";
import type { Entries } from "../../libs/engine/changes.ts";
import { Engine } from "../../libs/engine/engine.ts";
import { normalize } from "../../libs/events/normalize.ts";
import { toReject } from "../../libs/events/reject.ts";
import { decodeRecord, encodeBatch } from "../../libs/log/record.ts";
import { TABLES } from "../../libs/tables/tables.ts";

const NOW_MS = Date.UTC(2026, 2, 1, 10);
const ARRIVAL = {
  ...{ receivedAtMs: NOW_MS, newId: () => "id", missingTimeMs: () => NOW_MS, anonymousId: () => "anon" },
  ...{ pageParams: ["q"], mayCountTransitions: true },
};
const CODECS = Object.fromEntries(
  Object.entries(TABLES).map(([table, { columns }]) => [
    table,
    [recordWriter(columns), recordReader(columns)],
  ]),
);

/** A record's event or reject. */
export function outcomeOf(input) {
  const event = input.problem ?? normalize(input.value, ARRIVAL);
  return typeof event === "string" ? toReject(event, input, ARRIVAL) : event;
}

/** An engine whose rows go through the encoding of the tables, and must come back as they were. */
export function storingEngine(saved?: Entries, expectedOf = (value) => value) {
  const add = (table, row) => {
    const [[write, read], bytes] = [CODECS[table], new ByteWriter()];
    write(row, bytes);
    for (const [column, stored] of Object.entries(read(new ByteReader(bytes.take()))))
      if (typeof stored !== "object")
        assert.ok(stored === expectedOf(row[column]), `${table}.${column} changes: ${row[column]}`);
  };
  return new Engine(
    { stream: "s", windowMs: 1000, latenessMs: 0, gapMs: 1000, uniqueIdPrefix: "" },
    { add },
    saved,
  );
}

/** What the edge lets through must pass the log and the engine, and be stored as it is: or it would stop a worker for good. */
export function assertStorable(inputs) {
  const outcomes = inputs.filter((input) => !input.skipped).map(outcomeOf);
  const [events, rejects] = [true, false].map((isEvent) =>
    outcomes.filter((one) => "type" in one === isEvent),
  );
  const engine = storingEngine();
  for (const value of encodeBatch({ clockMs: 1, events, rejects })) {
    const record = decodeRecord(value, "", 0);
    assert.equal(record.clockMs, 1, "The worker does not know the record.");
    engine.push(record);
  }
  engine.finish();
}
