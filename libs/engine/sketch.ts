// HyperLogLog (Flajolet, Fusy, Gandouet and Meunier, 2007), estimated as in Ertl, "New cardinality estimation
// algorithms for HyperLogLog sketches" (2017), which needs no bias tables at any size.
import { checkFormatVersion } from "../errors/format-version.ts";
import type { Fingerprint } from "./fingerprint.ts";

const VERSION = 1;
const INDEX_BITS = 14;
/** The standard error is 1.04 / sqrt(REGISTERS), or 0.81%. */
const REGISTERS = 2 ** INDEX_BITS;
const RANK_BITS = 32;
const SPARSE = 0;
const DENSE = 1;
const HEADER_BYTES = 2;
const SPARSE_ENTRY_BYTES = 3;

export class Sketch {
  /** A map, because most windows of most sites touch few registers. */
  readonly #ranks = new Map<number, number>();

  add([index, rest]: Fingerprint): void {
    this.#raise(index >>> (32 - INDEX_BITS), Math.clz32(rest) + 1);
  }

  merge(bytes: Uint8Array): this {
    checkFormatVersion("A visitor sketch", bytes[0], VERSION);
    const body = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).subarray(HEADER_BYTES);
    if (!isSound(bytes[1], body)) throw new Error("A visitor sketch is damaged.");
    if (bytes[1] === DENSE) {
      body.forEach((rank, index) => this.#raise(index, rank));
    } else {
      for (let at = 0; at < body.length; at += SPARSE_ENTRY_BYTES) {
        this.#raise(body.readUInt16BE(at), body.readUInt8(at + 2));
      }
    }
    return this;
  }

  /** The same visitors give the same bytes, in whatever order they were added or merged. */
  toBytes(): Buffer {
    const sparseBytes = this.#ranks.size * SPARSE_ENTRY_BYTES;
    const isSparse = sparseBytes < REGISTERS;
    const bytes = Buffer.alloc(HEADER_BYTES + (isSparse ? sparseBytes : REGISTERS));
    bytes.set([VERSION, isSparse ? SPARSE : DENSE]);
    if (isSparse) {
      Uint32Array.from(this.#ranks, ([index, rank]) => (index << 8) | rank)
        .sort()
        .forEach((entry, n) =>
          bytes.writeUIntBE(entry, HEADER_BYTES + n * SPARSE_ENTRY_BYTES, SPARSE_ENTRY_BYTES),
        );
    } else {
      for (const [index, rank] of this.#ranks) bytes[HEADER_BYTES + index] = rank;
    }
    return bytes;
  }

  estimate(): number {
    if (this.#ranks.size === 0) return 0;
    // Ertl's correction for full registers is left out: it matters only near 2^46 visitors.
    let sum = REGISTERS * sigma(1 - this.#ranks.size / REGISTERS);
    for (const rank of this.#ranks.values()) sum += 2 ** -Math.min(rank, RANK_BITS);
    return Math.round(REGISTERS ** 2 / (2 * Math.LN2 * sum));
  }

  #raise(index: number, rank: number): void {
    if (rank > (this.#ranks.get(index) ?? 0)) this.#ranks.set(index, rank);
  }
}

function isSound(form: number | undefined, body: Buffer): boolean {
  if (form === DENSE) return body.length === REGISTERS;
  if (form !== SPARSE || body.length % SPARSE_ENTRY_BYTES !== 0) return false;
  for (let at = 0; at < body.length; at += SPARSE_ENTRY_BYTES)
    if (body.readUInt16BE(at) >= REGISTERS) return false;
  return true;
}

/** What the empty registers contribute, given their share. */
function sigma(share: number): number {
  let sum = share;
  for (let power = share * share, weight = 1; sum + power * weight !== sum; power *= power, weight *= 2) {
    sum += power * weight;
  }
  return sum;
}
