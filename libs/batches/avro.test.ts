import { Readable } from "node:stream";
import avsc from "avsc";
import { expect, test } from "vitest";
import { AvroWriter, openAvro } from "./avro.ts";

const rows = Array.from({ length: 30_000 }, (_, n) => ({
  ...{ site: "shop", stream: "live", received_at: 1_772_359_200_000 + n },
  ...{ reason: `café ${n}`, payload: n === 5 ? "x".repeat(900_000) : "" },
}));

function write() {
  const writer = new AvroWriter("rejects");
  for (const row of rows) writer.add(row);
  return writer.finish();
}

test("avsc's own file reader gets the rows, and sees that times are times", async () => {
  const file = await write();
  const decoded = await Readable.from([file]).pipe(new avsc.streams.BlockDecoder()).toArray();
  expect(JSON.stringify(decoded)).toBe(JSON.stringify(rows));
  expect(openAvro(file, "part").schema).toContain('"logicalType":"timestamp-millis"');
});

test("equal rows give equal bytes", async () => {
  expect((await write()).equals(await write())).toBe(true);
});

test("a file from a later release is refused", async () => {
  const file = await write();
  file.write("7", file.indexOf("tidemark.version") + "tidemark.version".length + 1);
  expect(() => openAvro(file, "part")).toThrow(/part has format version 7/);
});

test.each(["avro.schema", '"fields"', "string"])(
  "a file whose %s is damaged is refused by name",
  async (word) => {
    const file = await new AvroWriter("rejects").finish();
    file.write("x", file.indexOf(word));
    expect(() => openAvro(file, "part")).toThrow("The file part is damaged");
  },
);

test.each([
  ["entries", [0xfe, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f]],
  ["bytes in a name", [2, ...Array(200).fill(0x80), 0]],
])("a header with an absurd number of %s is refused, and not read for ever", (_what, bytes) => {
  const file = Buffer.concat([Buffer.from("Obj\x01"), Buffer.from(bytes)]);
  expect(() => openAvro(file, "part")).toThrow("The file part is damaged");
});

test("a block that holds more rows than it says is damaged", async () => {
  const writer = new AvroWriter("rejects");
  writer.add({ site: "a", stream: "b", received_at: 1, reason: "c", payload: "d" });
  const file = openAvro(await writer.finish(), "part");
  const { bytes } = (await file.blocks().next()).value;
  for (const rows of [0, -1]) expect(() => file.decode({ rows, bytes })).toThrow("The file part is damaged");
});
