import { withRoom } from "../../../bytes/with-room.ts";
import { afterLong, afterValue, lengthAt, type Field } from "./avro-bytes.ts";
import { Dictionary, type Input } from "./dictionary.ts";
import { varint } from "./thrift.ts";

/** Bits, lowest first, that are zero until set. */
class Bits {
  #bytes = new Uint8Array(8);

  set(index: number): void {
    const at = index >>> 3;
    if (at >= this.#bytes.length) this.#bytes = withRoom(this.#bytes, at + 1);
    this.#bytes[at] = (this.#bytes[at] ?? 0) | (1 << (index & 7));
  }

  first(count: number): Uint8Array {
    const length = Math.ceil(count / 8);
    return withRoom(this.#bytes, length).subarray(0, length);
  }
}

/** One column of a Parquet file, filled from Avro bytes. Every value but a flag goes through a dictionary. */
export class Column {
  readonly field: Field;
  readonly dictionary = new Dictionary();
  /** A value, a null or an empty list each take one. */
  places = 0;
  values = 0;
  /** Parquet's definition and repetition levels, which with these types are one bit each. */
  readonly #hasValue = new Bits();
  readonly #continuesList = new Bits();
  readonly #flags = new Bits();
  #numbers = new Uint32Array(8);

  constructor(field: Field) {
    this.field = field;
  }

  /** Takes a field of each row, and moves each position past it. */
  add(input: Input, positions: Int32Array): void {
    const { isList, isOptional } = this.field;
    for (let row = 0; row < positions.length; row++) {
      const at = positions[row] ?? 0;
      if (isList) positions[row] = this.#addList(input, at);
      else if (isOptional && input.bytes[at] === 0) {
        this.places++;
        positions[row] = at + 1;
      } else {
        if (isOptional) this.#hasValue.set(this.places);
        positions[row] = this.#addValue(input, isOptional ? at + 1 : at);
      }
    }
  }

  /** The body of a version 1 data page. */
  toDataPage(): Buffer {
    const { isList, isOptional, primitive } = this.field;
    const levels = isList ? [this.#continuesList, this.#hasValue] : isOptional ? [this.#hasValue] : [];
    const encodedLevels = levels.flatMap((bits) => {
      const run = this.values === 0 ? zeroRun(this.places) : packedRun(this.places, bits.first(this.places));
      const length = Buffer.alloc(4);
      length.writeUInt32LE(run.length);
      return [length, run];
    });
    return Buffer.concat([
      ...encodedLevels,
      primitive === "boolean" ? this.#flags.first(this.values) : this.#numbersRun(),
    ]);
  }

  #addList(input: Input, start: number): number {
    const { bytes } = input;
    const first = this.places;
    let at = start;
    for (let items = lengthAt(bytes, at); items > 0; items = lengthAt(bytes, at)) {
      for (at = afterLong(bytes, at); items > 0; items--) {
        if (this.places > first) this.#continuesList.set(this.places);
        this.#hasValue.set(this.places);
        at = this.#addValue(input, at);
      }
    }
    if (this.places === first) this.places++;
    return at + 1;
  }

  #addValue(input: Input, at: number): number {
    const { width } = this.field;
    const end = afterValue(input.bytes, at, width);
    if (width === 1) {
      if (input.bytes[at]) this.#flags.set(this.values);
    } else {
      if (this.values === this.#numbers.length) this.#numbers = withRoom(this.#numbers, this.values + 1);
      this.#numbers[this.values] = this.dictionary.numberOf(input, at, end);
    }
    this.places++;
    this.values++;
    return end;
  }

  /** Whole bytes for each number, which gzip shrinks better than tightly packed bits. */
  #numbersRun(): Buffer {
    if (this.values === 0) return Buffer.alloc(0);
    if (this.dictionary.size === 1) return Buffer.concat([Buffer.of(8), zeroRun(this.values)]);
    const width = Math.ceil((32 - Math.clz32(this.dictionary.size - 1)) / 8);
    const packed = new Uint8Array(Math.ceil(this.values / 8) * 8 * width);
    const numbers = this.#numbers.subarray(0, this.values);
    if (width === 1) packed.set(numbers);
    else
      for (let n = 0, at = 0; n < numbers.length; n++)
        for (let shift = 0; shift < 8 * width; shift += 8) packed[at++] = (numbers[n] ?? 0) >>> shift;
    return Buffer.concat([Buffer.of(8 * width), packedRun(this.values, packed)]);
  }
}

// The two kinds of run in Parquet's hybrid of run-length encoding and bit packing.
function zeroRun(count: number): Buffer {
  return Buffer.from([...varint(count * 2), 0]);
}

function packedRun(count: number, packed: Uint8Array): Buffer {
  return Buffer.concat([Buffer.from(varint(Math.ceil(count / 8) * 2 + 1)), packed]);
}
