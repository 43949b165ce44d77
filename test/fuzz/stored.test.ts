// What Tidemark wrote itself, after a disk or a stranger has changed it.
import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { test } from "vitest";
import { AvroWriter, openAvro } from "../../libs/batches/avro.ts";
import { manifestName, parseManifestName } from "../../libs/batches/names.ts";
import { Engine } from "../../libs/engine/engine.ts";
import { fingerprint } from "../../libs/engine/fingerprint.ts";
import { Sketch } from "../../libs/engine/sketch.ts";
import { NewerFormatError } from "../../libs/errors/format-version.ts";
import {
  decodeRecord,
  encodeBatch,
  encodeErasure,
  encodeSourceRecord,
  encodeTick,
} from "../../libs/log/record.ts";
import { Gate } from "../../libs/sources/gate.ts";
import { convert } from "../../libs/warehouse/parquet/convert.ts";
import { loadedName, parseDataName } from "../../libs/warehouse/parquet/data-file.ts";
import { event, view } from "../support/drive.ts";
import { fuzz, withOtherValue } from "./mutations.ts";
import { outcomeOf, storingEngine } from "./outcome.ts";
import { FILES, JSON_EVENTS } from "./samples.ts";

test("no log record stops the worker or its clock, but one of a later release", () => {
  const events = JSON_EVENTS.map((text) => outcomeOf({ value: JSON.parse(text) }));
  const rejects = [outcomeOf({ value: 1 })];
  const tick = { clockMs: 1772359200000, latenessMs: 0, gapMs: 1000 };
  const items = [events[5], ...rejects].map((value, n) => ["lane", `${n}.1`, 1, value]);
  const records = [
    ...events.flatMap((event) => encodeBatch({ clockMs: 1, events: [event], rejects })),
    encodeTick(tick),
    ...encodeSourceRecord({ checkpoint: 1, settled: [["lane", "0.1"]], tick, items }),
    ...encodeErasure({ visitors: ["ab"], accounts: ["cd"] }),
  ];
  return fuzz(500, records, (input, random) => {
    const value = random.chance(0.5) ? String(input) : withOtherValue(random.pick(records), random);
    let record;
    try {
      record = decodeRecord(value, "id", 1);
    } catch (error) {
      return assert.ok(error instanceof NewerFormatError);
    }
    // Only the edge mends half of a surrogate pair. Of another writer, it is stored as U+FFFD.
    const engine = storingEngine(new Map(), (given) => given?.toWellFormed?.() ?? given);
    assert.doesNotThrow(() => {
      if ("erasure" in record) engine.erase(record.erasure);
      else if ("items" in record) new Gate(new Map()).pass(record, engine);
      else if ("tick" in record) engine.tick(record.tick);
      else engine.push(record);
      engine.takeChanges();
      engine.tick(tick);
      engine.finish();
    }, value);
    assert.ok(engine.horizonMs > 0, value);
  });
});

test("a damaged Avro file is read, or refused by name", async () => {
  const writer = new AvroWriter("rejects");
  for (const payload of FILES.slice(0, 3))
    writer.add({ site: "a", stream: "b", received_at: 1, reason: "c", payload: String(payload) });
  await fuzz(300, [await writer.finish()], async (input) => {
    let file;
    let rows = 0;
    try {
      file = openAvro(input, "x.avro");
      for await (const records of file.records()) rows += records.length;
    } catch (error) {
      return assert.match(error.message, /^The file x\.avro /);
    }
    assert.equal(rows, file.rows);
    // The loader reads the same bytes in a way of its own.
    for await (const { bytes } of convert("rejects", [file])) assert.ok(bytes.length > 0);
  });
});

/** Sessions that are over, and the state of an engine in which others are open. */
function halfDone() {
  const [sessions, saved] = [new AvroWriter("sessions"), new Map()];
  const rules = { stream: "s", windowMs: 60_000, latenessMs: 60_000, gapMs: 600_000 };
  const engine = new Engine(rules, { add: (table, row) => table === "sessions" && sessions.add(row) }, saved);
  for (const time of ["09:00", "09:55", "10:00"]) {
    const search = event("search", "ana", time, { searchId: time, productIds: ["a", "b"] });
    engine.pushInEventTime([view("ana", time, "/é"), view("ana", time, "/b"), view("bo", time), search]);
  }
  for (const [key, bytes] of engine.takeChanges()) if (bytes) saved.set(key, bytes);
  return { sessions, rules, saved };
}

test("the loader turns damaged rows into Parquet only if the other reader takes them too", async () => {
  const [block] = await Readable.from(openAvro(await halfDone().sessions.finish(), "").blocks()).toArray();
  await fuzz(200, [block.bytes], async (bytes) => {
    const writer = new AvroWriter("sessions");
    writer.addEncoded({ rows: block.rows, bytes });
    const file = openAvro(await writer.finish(), "x.avro");
    const isConverted = await Readable.from(convert("sessions", [file]))
      .toArray()
      .catch(() => false);
    if (isConverted) assert.equal(file.decode({ rows: block.rows, bytes }).records.length, block.rows);
  });
});

test("damaged state gives rows or an error, and never a hang or rows without end", async () => {
  const { rules, saved } = halfDone();
  for (const [key, bytes] of saved)
    await fuzz(20, [bytes], (input) => {
      let rows = 0;
      try {
        new Engine(
          rules,
          { add: () => assert.ok(++rows < 1000) },
          new Map([...saved, [key, input]]),
        ).finish();
      } catch (error) {
        assert.ok(error instanceof Error && rows < 1000);
      }
    });
});

test("any name among the files is understood or passed over", () => {
  const names = [manifestName("dir:a", 12), loadedName("dir:a", [12, 3])];
  assert.ok(parseManifestName(names[0]) && parseDataName(names[1]));
  return fuzz(1000, names, (input) => {
    const [manifest, data] = [parseManifestName(String(input)), parseDataName(String(input))];
    assert.ok([manifest?.number ?? 0, ...(data?.first ?? []), ...(data?.last ?? [])].every(Number.isInteger));
  });
});

test("a damaged sketch gives a count and can be written again, or is refused", () => {
  const sketches = [5, 8000].map((visitors) => {
    const sketch = new Sketch();
    for (let n = 0; n < visitors; n++) sketch.add(fingerprint("shop", String(n)));
    return sketch.toBytes();
  });
  return fuzz(200, sketches, (input) => {
    const sketch = new Sketch();
    try {
      sketch.merge(input);
    } catch (error) {
      return assert.match(error.message, /^A visitor sketch /);
    }
    assert.ok(sketch.estimate() >= 0);
    assert.equal(new Sketch().merge(sketch.toBytes()).estimate(), sketch.estimate());
  });
});
