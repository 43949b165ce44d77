// Reads the layout of an LMDB data file, as mdb.c of the lmdb package has it on 64-bit, little-endian machines.
import { readSync } from "node:fs";

const [MAGIC, DATA_VERSION] = [0xbeefc0de, 2];
const META_PAGES = 2;
/** Places in a page's header, which `lower` and `upper` count from the end of. */
const [FLAGS_AT, LOWER_AT, UPPER_AT, PAGES_AT, HEADER_BYTES] = [18, 20, 22, 20, 24];
/** Places in a meta page. Its first tree lists the free pages, and its second holds the data. */
const [MAGIC_AT, VERSION_AT, TREES_AT, TRANSACTION_AT, META_BYTES] = [24, 28, [48, 96], 152, 160] as const;
/** Places in the description of a tree. */
const [COUNTS_AT, ROOT_AT] = [8, 40];
const [NODE_FLAGS_AT, KEY_SIZE_AT, NODE_BYTES] = [4, 6, 8];
const [BRANCH, LEAF, OVERFLOW] = [1, 2, 4];
/** A node whose value lies in overflow pages. */
const BIG_VALUE = 1;
const NO_PAGE = -1n;

export type Range = [from: number, to: number];
/** Of a tree's pages and entries, in the order in which its description has them. */
type Counts = Record<"branches" | "leaves" | "overflows" | "entries", number>;

/**
 * All that the last transaction needs of the file, in order. The file must not change meanwhile. What this leaves out
 * gets overwritten, so it fails on anything unexpected, and unless it finds as many pages and entries as LMDB has counted.
 */
export function usedBytesOf(file: number, lastTransaction: number): Range[] {
  const first = read(file, 0, META_BYTES);
  check(first.readUInt32LE(MAGIC_AT) === MAGIC && first.readUInt16LE(VERSION_AT) === DATA_VERSION);
  const pageBytes = first.readUInt32LE(TREES_AT[0]);
  const meta = read(file, (lastTransaction % META_PAGES) * pageBytes, META_BYTES);
  check(numberAt(meta, TRANSACTION_AT) === lastTransaction);
  const used: Range[] = [[0, META_PAGES * pageBytes]];

  function readPage(number: number, sizeBytes: number): Buffer {
    const page = read(file, number * pageBytes, sizeBytes);
    check(numberAt(page, 0) === number);
    return page;
  }

  function walk(number: number, counts: Counts): void {
    const [page, start] = [readPage(number, pageBytes), number * pageBytes];
    const kind = page.readUInt16LE(FLAGS_AT) & 0xff;
    check(kind === BRANCH || kind === LEAF);
    counts[kind === BRANCH ? "branches" : "leaves"]++;
    const [lower, upper] = [page.readUInt16LE(LOWER_AT), page.readUInt16LE(UPPER_AT)];
    used.push([start, start + HEADER_BYTES + lower], [start + HEADER_BYTES + upper, start + pageBytes]);
    for (let pointer = 0; pointer < lower; pointer += 2) {
      const nodeAt = page.readUInt16LE(HEADER_BYTES + pointer);
      check(nodeAt >= upper);
      const node = page.subarray(HEADER_BYTES + nodeAt);
      if (kind === BRANCH) walk(node.readUIntLE(0, 6), counts);
      else useEntry(node, counts);
    }
  }

  function useEntry(node: Buffer, counts: Counts): void {
    counts.entries++;
    const flags = node.readUInt16LE(NODE_FLAGS_AT);
    if (flags === 0) return;
    check(flags === BIG_VALUE);
    const number = numberAt(node, NODE_BYTES + node.readUInt16LE(KEY_SIZE_AT));
    const header = readPage(number, HEADER_BYTES);
    check((header.readUInt16LE(FLAGS_AT) & OVERFLOW) !== 0);
    counts.overflows += header.readUInt32LE(PAGES_AT);
    used.push([number * pageBytes, number * pageBytes + HEADER_BYTES + node.readUInt32LE(0)]);
  }

  for (const at of TREES_AT) {
    const counts = { branches: 0, leaves: 0, overflows: 0, entries: 0 };
    if (meta.readBigInt64LE(at + ROOT_AT) !== NO_PAGE) walk(numberAt(meta, at + ROOT_AT), counts);
    check(Object.values(counts).every((count, n) => count === numberAt(meta, at + COUNTS_AT + 8 * n)));
  }
  used.sort(([a], [b]) => a - b);
  check(used.every(([from], n) => from >= (used[n - 1]?.[1] ?? 0)));
  return used;
}

function read(file: number, position: number, sizeBytes: number): Buffer {
  const bytes = Buffer.allocUnsafe(sizeBytes);
  check(readSync(file, bytes, 0, sizeBytes, position) === sizeBytes);
  return bytes;
}

function numberAt(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}

function check(isAsExpected: boolean): void {
  if (!isAsExpected) throw new Error("Its file is not laid out as expected, and was left as it is.");
}
