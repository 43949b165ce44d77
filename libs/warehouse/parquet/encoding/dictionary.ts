import { withRoom } from "../../../bytes/with-room.ts";
import { afterLong, longAt, type Primitive } from "./avro-bytes.ts";

/** Avro bytes, with a view that reads four at a time. */
export interface Input {
  bytes: Uint8Array;
  view: DataView;
}

/** The distinct values of a column, numbered as they come and told apart by their Avro bytes. */
export class Dictionary {
  size = 0;
  #bytes = new Uint8Array(64);
  #view = new DataView(this.#bytes.buffer);
  /** Value n lies from `#starts[n]` to `#starts[n + 1]`. */
  #starts = new Uint32Array(8);
  /** Open addressing. Each slot is a hash and a value's number plus one. */
  #slots = new Int32Array(16);
  /** The number, plus one, of each value that is a single byte: most counts are. */
  readonly #small = new Int32Array(128);
  #last = -1;

  numberOf(input: Input, start: number, end: number): number {
    if (end - start > 1) {
      if (this.#last < 0 || !this.#equals(this.#last, input, start, end))
        this.#last = this.#find(input, start, end);
      return this.#last;
    }
    const byte = input.bytes[start] ?? 0;
    return (this.#small[byte] ||= this.#add(input, start, end) + 1) - 1;
  }

  #find(input: Input, start: number, end: number): number {
    const hash = hashOf(input, start, end);
    const slots = this.#slots;
    for (let slot = (hash * 2) & (slots.length - 1); ; slot = (slot + 2) & (slots.length - 1)) {
      const number = (slots[slot + 1] ?? 0) - 1;
      if (slots[slot] === hash && number >= 0 && this.#equals(number, input, start, end)) return number;
      if (number >= 0) continue;
      slots[slot] = hash;
      slots[slot + 1] = this.#add(input, start, end) + 1;
      if (this.size * 4 > slots.length) this.#spread();
      return this.size - 1;
    }
  }

  longs(): Float64Array {
    const longs = new Float64Array(this.size);
    for (let number = 0; number < this.size; number++)
      longs[number] = longAt(this.#bytes, this.#starts[number] ?? 0);
    return longs;
  }

  /** In Parquet's plain encoding. */
  toPlain(primitive: Primitive): Buffer {
    const [bytes, starts] = [this.#bytes, this.#starts];
    const usedBytes = starts[this.size] ?? 0;
    if (primitive === "double") return Buffer.from(bytes.buffer, 0, usedBytes);
    if (primitive === "long") return plainLongs(this.longs());
    const plain = Buffer.allocUnsafe(usedBytes + 4 * this.size);
    let written = 0;
    for (let number = 0; number < this.size; number++) {
      const [start, end] = [afterLong(bytes, starts[number] ?? 0), starts[number + 1] ?? 0];
      written = plain.writeUInt32LE(end - start, written);
      for (let at = start; at < end; at++) plain[written++] = bytes[at] ?? 0;
    }
    return plain.subarray(0, written);
  }

  #equals(number: number, input: Input, start: number, end: number): boolean {
    let held = this.#starts[number + 1] ?? 0;
    if (held - (this.#starts[number] ?? 0) !== end - start) return false;
    // From the end, where ids and addresses differ.
    let at = end;
    for (const view = this.#view; at - 4 >= start;)
      if (view.getInt32((held -= 4), true) !== input.view.getInt32((at -= 4), true)) return false;
    while (at > start) if (this.#bytes[--held] !== input.bytes[--at]) return false;
    return true;
  }

  #add(input: Input, start: number, end: number): number {
    const number = this.size++;
    let written = this.#starts[number] ?? 0;
    if (written + end - start > this.#bytes.length) {
      this.#bytes = withRoom(this.#bytes, written + end - start);
      this.#view = new DataView(this.#bytes.buffer);
    }
    let at = start;
    for (; at + 4 <= end; at += 4, written += 4)
      this.#view.setInt32(written, input.view.getInt32(at, true), true);
    while (at < end) this.#bytes[written++] = input.bytes[at++] ?? 0;
    if (number + 2 > this.#starts.length) this.#starts = withRoom(this.#starts, number + 2);
    this.#starts[number + 1] = written;
    return number;
  }

  #spread(): void {
    const old = this.#slots;
    const slots = (this.#slots = new Int32Array(old.length * 4));
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = ((old[from] ?? 0) * 2) & (slots.length - 1);
      while (slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
      slots[slot] = old[from] ?? 0;
      slots[slot + 1] = old[from + 1] ?? 0;
    }
  }
}

function hashOf({ bytes, view }: Input, start: number, end: number): number {
  let hash = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  while (at < end) hash = Math.imul(hash ^ (bytes[at++] ?? 0), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

export function plainLongs(longs: Float64Array): Buffer {
  const plain = Buffer.allocUnsafe(8 * longs.length);
  const view = new DataView(plain.buffer, plain.byteOffset);
  for (let n = 0; n < longs.length; n++) {
    const long = longs[n] ?? 0;
    view.setUint32(8 * n, long >>> 0, true);
    view.setInt32(8 * n + 4, Math.floor(long / 2 ** 32), true);
  }
  return plain;
}
