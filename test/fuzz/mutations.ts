// Seeded mutation fuzzing. For a hundred times the cases: `TIDEMARK_TEST_FUZZ=100 npx vitest run test/fuzz --testTimeout=0`.
import { expect } from "vitest";
import { seeded } from "../support/random.ts";

export const EFFORT = Number(process.env.TIDEMARK_TEST_FUZZ ?? 1);

export type Random = ReturnType<typeof seeded>;

/** What means something to one of the parsers. */
export const TOKENS = [
  ..."{}[]\",:;|\\/\t\n\r \0#?&=%@.-+_'()$~<>*^!0159aeEtTZ\x1b\x1e\x1a\u00a0\ufeff\u2028\u212a\u0130\ufdfaé€年😀",
  ...[
    '""',
    '\\"',
    '}{"',
    "},{",
    '":"',
    '":{',
    '":[',
    "\r\n",
    "\n{",
    "{\n",
    ', "',
    "//",
    "```",
    "sep=",
    "#/",
    "..",
  ],
  ...[
    "null",
    "true",
    "NaN",
    "-Infinity",
    "1e999",
    "-0",
    "9007199254740993",
    "1.23E+11",
    "1,234",
    "99999999999999999",
  ],
  ...[
    "\\u0000",
    "\\ud800",
    "\\u002f",
    "\\x",
    "\\xc3",
    "%00",
    "%e2%82",
    "%25",
    "%3a",
    "::",
    "1.2.3.4",
    "\x1b[31m",
  ],
  ...[
    "\u0301\u0316",
    "__proto__",
    "constructor",
    "toString",
    '"events":[',
    '"payload":',
    "token=",
    "a@b.co",
    "http://",
    " pm",
    "+14:00",
  ],
].map((token) => Buffer.from(token));

/** One to four edits. */
export function mutated(sample: Buffer, { below, pick }: Random): Buffer {
  let bytes = sample;
  for (let edits = 1 + below(4); edits > 0; edits--) {
    const [at, from] = [below(bytes.length + 1), below(bytes.length + 1)];
    const [removedBytes, added] = pick([
      () => [0, pick(TOKENS)],
      () => [1 + below(3), pick(TOKENS)],
      () => [1, Buffer.of(pick([0, 0x7f, 0x80, 0xff, below(256)]))],
      () => [below(30), Buffer.alloc(0)],
      () => [below(2) * below(bytes.length), Buffer.alloc(0)],
      () => [0, bytes.subarray(from, from + below(60))],
      () => [0, Buffer.concat(new Array(below(120)).fill(pick(TOKENS)))],
    ])();
    bytes = Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removedBytes)]);
  }
  return bytes;
}

/** Runs `check` on mutations of the samples, and reports the shortest inputs that it throws on. */
export async function fuzz(
  cases: number,
  samples: (string | Buffer)[],
  check: (input: Buffer, random: Random) => unknown,
) {
  const failures = [];
  for (let seed = 0; seed < cases * EFFORT; seed++) {
    const random = seeded(seed);
    const input = mutated(Buffer.from(random.pick(samples)), random);
    try {
      await check(input, random);
    } catch (error) {
      failures.push({ seed, input: JSON.stringify(input.toString("latin1")), error: String(error) });
    }
  }
  if (EFFORT > 1) console.info(`${cases * EFFORT} cases, ${failures.length} failures`);
  const shortest = failures.sort((a, b) => a.input.length - b.input.length).slice(0, 6);
  expect(shortest, `${failures.length} failures`).toEqual([]);
}

const VALUES = [undefined, null, true, "", "x", 0, -1, 0.5, 1e300, 2 ** 53 - 1, [], [null], [[]], ["x"], {}];

/** Keeps the JSON sound, which few edits of its bytes do, and changes or removes one value at any depth. */
export function withOtherValue(json: string, { below, pick }: Random): string {
  let values = 0;
  const parsed = JSON.parse(json, (_, value) => (values++, value));
  let left = 1 + below(values - 1);
  return JSON.stringify(parsed, (_, value) => (left-- === 0 ? pick(VALUES) : value));
}
