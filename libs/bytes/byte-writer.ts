const FIRST_BYTES = 4096;
const MAX_NUMBER_BYTES = 10;
/** From here on a native copy is worth its call. */
const LONG_TEXT_CHARS = 36;

/** A buffer that grows, and takes values in Avro's binary encoding. */
export class ByteWriter {
  length = 0;
  #buffer = Buffer.allocUnsafe(FIRST_BYTES);

  /** Not a copy. */
  get written(): Buffer {
    return this.#buffer.subarray(0, this.length);
  }

  /** Gives a copy of what was written, and starts again. */
  take(): Buffer {
    const taken = Buffer.from(this.written);
    this.length = 0;
    return taken;
  }

  /** For a few bytes, where a native copy costs more than it saves. */
  copyTo(target: Uint8Array, at: number): void {
    const buffer = this.#buffer;
    for (let n = 0; n < this.length; n++) target[at + n] = buffer[n] ?? 0;
  }

  byte(value: number): void {
    this.#room(1)[this.length++] = value;
  }

  flag(value: boolean): void {
    this.byte(value ? 1 : 0);
  }

  integer(value: number): void {
    if (value === (value & 0x3f)) this.byte(value << 1);
    else this.#varint(value);
  }

  /** Zigzag, from two halves, as bit operations take only 32 bits. */
  #varint(value: number): void {
    if (!Number.isSafeInteger(value)) throw new TypeError(`${value} is not a whole number.`);
    const buffer = this.#room(MAX_NUMBER_BYTES);
    const size = value < 0 ? -value - 1 : value;
    let high = Math.floor(size / 2 ** 27) | 0;
    let low = ((size - high * 2 ** 27) << 1) | (value < 0 ? 1 : 0);
    let at = this.length;
    while (high !== 0 || low > 0x7f) {
      buffer[at++] = low | 0x80;
      low = (low >> 7) | ((high & 0x7f) << 21);
      high >>= 7;
    }
    buffer[at] = low;
    this.length = at + 1;
  }

  number(value: number): void {
    this.length = this.#room(MAX_NUMBER_BYTES).writeDoubleLE(value, this.length);
  }

  text(value: string): void {
    const chars = value.length;
    if (chars < LONG_TEXT_CHARS) {
      const buffer = this.#room(1 + chars);
      const start = this.length + 1;
      let seen = 0;
      for (let n = 0; n < chars; n++) seen |= buffer[start + n] = value.charCodeAt(n);
      if (seen < 0x80) {
        buffer[start - 1] = chars << 1;
        this.length = start + chars;
        return;
      }
    }
    this.#anyText(value);
  }

  /** Bets on ASCII, which spares a pass to count the bytes. */
  #anyText(value: string): void {
    const buffer = this.#room(2 * MAX_NUMBER_BYTES + 3 * value.length);
    const start = this.length;
    this.integer(value.length);
    const sizeBytes = buffer.write(value, this.length);
    if (sizeBytes !== value.length) {
      this.length = start;
      this.integer(sizeBytes);
      buffer.write(value, this.length);
    }
    this.length += sizeBytes;
  }

  /** Four bytes, little-endian. */
  word(value: number): void {
    this.length = this.#room(4).writeInt32LE(value | 0, this.length);
  }

  bytes(value: Uint8Array): void {
    this.integer(value.length);
    this.raw(value);
  }

  /** With no length before them. */
  raw(value: Uint8Array): void {
    this.#room(value.length).set(value, this.length);
    this.length += value.length;
  }

  #room(sizeBytes: number): Buffer {
    return this.length + sizeBytes > this.#buffer.length ? this.#grow(sizeBytes) : this.#buffer;
  }

  #grow(sizeBytes: number): Buffer {
    const larger = Buffer.allocUnsafe(2 * (this.length + sizeBytes));
    this.#buffer.copy(larger, 0, 0, this.length);
    return (this.#buffer = larger);
  }
}
