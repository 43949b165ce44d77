import { expect, test } from "vitest";
import { fingerprint, toHex } from "./fingerprint.ts";
import { Sketch } from "./sketch.ts";

function sketchOf(from: number, to: number, site = "shop") {
  const sketch = new Sketch();
  for (let n = from; n < to; n++) sketch.add(fingerprint(site, `user-${n}`));
  return sketch;
}

test.each([0, 1, 2, 10, 50])("%i visitors are counted exactly, in three bytes each", (count) => {
  const bytes = sketchOf(0, count).toBytes();
  expect(new Sketch().merge(bytes).estimate()).toBe(count);
  expect(bytes.length).toBe(2 + 3 * count);
});

test.each([1000, 10_000, 45_000, 150_000])(
  "at %i visitors the standard error is under 1% and has no bias",
  (count) => {
    const errors = Array.from(
      { length: 30 },
      (_, site) => sketchOf(0, count, `site${site}`).estimate() / count - 1,
    );
    expect(Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length)).toBeLessThan(0.01);
    expect(Math.abs(errors.reduce((sum, error) => sum + error) / errors.length)).toBeLessThan(0.004);
  },
);

test("merging in any order, with any overlap, equals adding everything to one", () => {
  const pieces = [sketchOf(0, 100), sketchOf(50, 30_000), sketchOf(29_000, 31_000)].map((sketch) =>
    sketch.toBytes(),
  );
  const whole = sketchOf(0, 31_000).toBytes();
  for (const order of [pieces, pieces.toReversed(), [...pieces, ...pieces]]) {
    expect(
      order
        .reduce((sketch, bytes) => sketch.merge(bytes), new Sketch())
        .toBytes()
        .equals(whole),
    ).toBe(true);
  }
  expect(whole.length).toBe(2 + 16_384);
});

test("a sketch from a later release is refused", () => {
  expect(() => new Sketch().merge(Buffer.of(9, 0))).toThrow(/format version 9/);
});

test("the fingerprint is a stored format, and keeps its parts apart", () => {
  expect(toHex(fingerprint("shop", "café 🌊", "e1"))).toMatchInlineSnapshot(`"d8614bf13de79abcd07124d2"`);
  const splits = [
    fingerprint("ab", "c"),
    fingerprint("a", "bc"),
    fingerprint("abc"),
    fingerprint("", "", "abc"),
  ];
  expect(new Set(splits.map(toHex)).size).toBe(4);
});

test("each word of the fingerprint collides only as often as chance has it", () => {
  const count = 300_000;
  const prints = Array.from({ length: count }, (_, n) =>
    fingerprint("shop", `user-${n % 1000}`, `e${Math.floor(n / 1000)}`),
  );
  // About 10 are expected among 2^32 values.
  for (const word of [0, 1, 2])
    expect(count - new Set(prints.map((print) => print[word])).size).toBeLessThan(25);
  expect(new Set(prints.map(([a, b]) => `${a} ${b}`)).size).toBe(count);
});

test.each([
  ["no form", [1]],
  ["an unknown form", [1, 2]],
  ["half an entry", [1, 0, 4, 20]],
  ["a register that there is not", [1, 0, 64, 0, 1]],
  ["too few registers", [1, 1, 5]],
])("a sketch with %s is refused", (_, bytes) => {
  expect(() => new Sketch().merge(Uint8Array.from(bytes))).toThrow("A visitor sketch is damaged.");
});
