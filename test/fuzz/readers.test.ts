import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { isGzip, unpacked } from "../../libs/readers/gzip.ts";
import { extentOf } from "../../libs/readers/json-extent.ts";
import { readMessage } from "../../libs/readers/message.ts";
import { UnreadableFile } from "../../libs/readers/record.ts";
import { recordsOf } from "../support/records.ts";
import { EFFORT, fuzz } from "./mutations.ts";
import { assertStorable, outcomeOf } from "./outcome.ts";
import { FILES, LINE_SHAPES } from "./samples.ts";

function whyUnreadable(error: unknown) {
  if (error instanceof UnreadableFile) return error.message;
  throw error;
}

function read(content: Buffer, chunkBytes = Infinity) {
  try {
    return recordsOf(content, { chunkBytes });
  } catch (error) {
    return whyUnreadable(error);
  }
}

test("a damaged file gives the same storable records, or the same refusal, however its bytes are cut", () =>
  fuzz(400, FILES, (input, { below }) => {
    const records = read(input);
    assert.deepEqual(read(input, 1 + below(below(50))), records);
    if (Array.isArray(records)) assertStorable(records);
  }));

test.each(Object.entries(LINE_SHAPES))(
  "in %s, a damaged line takes no neighbour with it",
  (_, { header, lineOf }) =>
    fuzz(100, [lineOf("/x")], (input) => {
      const [before, after] = [`${header}${lineOf("/a")}\n`, `\n${lineOf("/b")}\n${lineOf("/c")}\n`];
      const pages = read(Buffer.concat([before, input, after].map((piece) => Buffer.from(piece))))
        .map(outcomeOf)
        .map((event) => event.page ?? event.curr);
      assert.deepEqual([pages[0], ...pages.slice(-2)], ["/a", "/b", "/c"]);
    }),
);

test("sound JSON is read as JSON.parse reads it, in every layout", () => {
  const objects = fc.array(fc.jsonValue({ maxDepth: 3 }), { minLength: 1, maxLength: 4 });
  const isRounded = (_, value) => (Math.abs(value) > Number.MAX_SAFE_INTEGER ? 0 : value);
  const property = fc.property(
    objects,
    fc.constantFrom(0, 2, "\t"),
    fc.integer({ min: 1, max: 40 }),
    (values, indent, chunkBytes) => {
      const texts = values.map((value) => JSON.stringify({ value }, isRounded, indent));
      const expected = texts.map((text) => JSON.parse(text));
      for (const text of texts)
        expect(extentOf(`${text}{"a":1}`, 0, text.length + 7)).toEqual({
          ending: "closed",
          end: text.length,
        });
      for (const file of [
        texts.join(""),
        texts.join("\r\n"),
        `[${texts.join()}]`,
        JSON.stringify(expected, null, indent),
      ])
        expect(read(Buffer.from(file), chunkBytes).map((record) => record.value)).toEqual(expected);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 50 * EFFORT });
});

test("gzip gives what zlib gives or a refusal, however it is cut, and a message never throws", () => {
  const member = gzipSync(FILES[0]);
  return fuzz(100, [member, Buffer.concat([member, member]), gzipSync(member)], async (input, { below }) => {
    assertStorable(readMessage(input, { visitorSalt: "" }));
    const size = 1 + below(below(200));
    const chunks = Array.from({ length: Math.ceil(input.length / size) }, (_, n) =>
      input.subarray(n * size, (n + 1) * size),
    );
    const bytes = await buffer(unpacked(Readable.from(chunks))).catch(whyUnreadable);
    let expected = input;
    try {
      while (isGzip(expected)) expected = gunzipSync(expected);
    } catch {
      return assert.equal(typeof bytes, "string");
    }
    assert.deepEqual(bytes, expected);
  });
});
