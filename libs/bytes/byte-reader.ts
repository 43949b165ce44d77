const MAX_CACHED_BYTES = 40;
const CACHE_SLOTS = 1024;
/** Texts that were read lately, by a hash of their bytes. Most repeat, and making one costs a native call. */
const lately = new Array<string>(CACHE_SLOTS).fill("");

/** Reads what `ByteWriter` wrote. Throws a `RangeError` past the end. */
export class ByteReader {
  readonly #buffer: Buffer;
  #at: number;
  readonly #end: number;

  constructor(bytes: Uint8Array, start = 0, end = bytes.length) {
    this.#buffer = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#at = start;
    this.#end = end;
  }

  get at(): number {
    return this.#at;
  }

  get isAtEnd(): boolean {
    return this.#at === this.#end;
  }

  byte(): number {
    return this.#buffer[this.#pass(1)] ?? 0;
  }

  flag(): boolean {
    return this.byte() !== 0;
  }

  /** Past 31 bits it needs arithmetic, as bit operations would cut it. */
  integer(): number {
    let byte = this.byte();
    if ((byte & 0x81) === 0) return byte >> 1;
    const isNegative = (byte & 1) === 1;
    let value = (byte & 0x7f) >> 1;
    for (let scale = 64; byte & 0x80; scale *= 128) value += ((byte = this.byte()) & 0x7f) * scale;
    if (isNegative) value = -value - 1;
    // As a small integer, an object can hold it without a box.
    return value === (value | 0) ? value | 0 : value;
  }

  word(): number {
    return this.#buffer.readInt32LE(this.#pass(4));
  }

  number(): number {
    return this.#buffer.readDoubleLE(this.#pass(8));
  }

  text(): string {
    const buffer = this.#buffer;
    const sizeBytes = this.integer();
    const start = this.#pass(sizeBytes);
    if (sizeBytes > MAX_CACHED_BYTES) return buffer.toString("utf8", start, this.#at);
    let hash = 0;
    for (let at = start; at < start + sizeBytes; at++) hash = (Math.imul(hash, 31) + (buffer[at] ?? 0)) | 0;
    const slot = hash & (CACHE_SLOTS - 1);
    const known = lately[slot] ?? "";
    let same = 0;
    if (known.length === sizeBytes)
      while (same < sizeBytes && known.charCodeAt(same) === buffer[start + same]) same++;
    if (same === sizeBytes && known.length === sizeBytes) return known;
    const text = buffer.toString("utf8", start, this.#at);
    // Only in ASCII is a character its byte. A broken byte gives one character too, but one that no byte equals.
    if (text.length === sizeBytes) lately[slot] = text;
    return text;
  }

  /** Not a copy. */
  bytes(): Buffer {
    return this.fixed(this.integer());
  }

  /** Not a copy. */
  fixed(sizeBytes: number): Buffer {
    return this.#buffer.subarray(this.#pass(sizeBytes), this.#at);
  }

  /** Not a copy. */
  rest(): Buffer {
    return this.fixed(this.#end - this.#at);
  }

  /** Passes over what `bytes` would give, and gives a reader of it. */
  part(): ByteReader {
    return new ByteReader(this.#buffer, this.#pass(this.integer()), this.#at);
  }

  list<Item>(readItem: () => Item): Item[] {
    const items = [];
    for (let count = this.integer(); count > 0; count = this.integer())
      for (; count > 0; count--) items.push(readItem());
    return items;
  }

  /** Gives the position before. */
  #pass(sizeBytes: number): number {
    const start = this.#at;
    // So written that NaN, which an endless integer gives, fails too.
    if (!(sizeBytes >= 0 && start + sizeBytes <= this.#end))
      throw new RangeError("Stored bytes are cut short.");
    this.#at = start + sizeBytes;
    return start;
  }
}
