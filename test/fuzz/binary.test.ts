import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import kafkajs from "kafkajs";
import lz4 from "lz4js";
import snappy from "snappyjs";
import { test } from "vitest";
import { deaggregate } from "../../libs/sources/aws/aggregate.ts";
import { UNPACKERS } from "../../libs/sources/kafka/codecs.ts";
import { fuzz } from "./mutations.ts";
import { FILES } from "./samples.ts";

const TEXT = Buffer.from(FILES[0]);
const hex = (text: string) => Buffer.from(text, "hex");
const block = snappy.compress(TEXT);

test.each([
  ["GZIP", [gzipSync(TEXT)]],
  [
    "Snappy",
    [block, Buffer.concat([hex("82534e41505059000000000100000001000000"), Buffer.of(block.length), block])],
  ],
  ["LZ4", [Buffer.from(lz4.compress(TEXT))]],
  // The same text, as the zstd tool packs it.
  [
    "ZSTD",
    [
      hex(
        "28b52ffd24e2ad0200a244111a70c71a03d447905a53a140b5ccaede5fcdd8866e2d0fd08bbf260d238a5d66df73763c69c9f598435778ee83904a9043ad95f23610188cf31650f759097a0e505e8387630400814810d0fb276ce941c103b3256817",
      ),
    ],
  ],
])("a damaged batch in %s is unpacked or refused, and never hangs", (codec, samples) => {
  const unpack = UNPACKERS[kafkajs.CompressionTypes[codec]];
  for (const sample of samples) assert.deepEqual(unpack(sample), TEXT);
  return fuzz(100, samples, (input) => {
    let bytes;
    try {
      bytes = unpack(input);
    } catch (error) {
      return assert.ok(error instanceof Error);
    }
    assert.ok(bytes.length <= 2 ** 27);
  });
});

test("a damaged Kinesis aggregate with a right checksum gives records that were in it, and never none", () => {
  const record = (data: string) =>
    Buffer.concat([Buffer.of(0x1a, data.length + 4, 8, 0, 0x1a, data.length), Buffer.from(data)]);
  return fuzz(1000, [Buffer.concat([hex("0a026b30"), record('{"a":1}'), record('{"b":2}')])], (body) => {
    const aggregate = Buffer.concat([hex("f3899ac2"), body, createHash("md5").update(body).digest()]);
    const records = deaggregate(aggregate);
    assert.ok(records.length > 0 && records.every((one) => aggregate.includes(one)));
  });
});
