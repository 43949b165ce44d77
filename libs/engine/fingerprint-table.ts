const MIN_SLOTS = 1024;
/** A slot is the expiry as a double, three words, and one to spare, so that a lookup mostly touches one cache line. */
const [SLOT_DOUBLES, SLOT_WORDS, WORDS_AT] = [3, 6, 2];

/**
 * Fingerprints, each with the time at which it expires. A `Map` would hold a string and a boxed number
 * for every recent event, and stops at 2^24 entries. This is open addressing over typed arrays.
 */
export class FingerprintTable {
  /** Two views of the same slots. An expiry of zero marks a free one. */
  #expiries = new Float64Array(MIN_SLOTS * SLOT_DOUBLES);
  #words = new Int32Array(this.#expiries.buffer);
  #slots = MIN_SLOTS;
  #used = 0;
  #expiredBefore = 1;

  /** Zero for a fingerprint that is not held. */
  expiryOf(a: number, b: number, c: number): number {
    return this.#expiries[this.#slotOf(a | 0, b | 0, c | 0) * SLOT_DOUBLES] ?? 0;
  }

  keepUntil(a: number, b: number, c: number, expiry: number): void {
    const slot = this.#slotOf(a | 0, b | 0, c | 0);
    const heldUntil = this.#expiries[slot * SLOT_DOUBLES] ?? 0;
    if (expiry > heldUntil) this.#expiries[slot * SLOT_DOUBLES] = expiry;
    if (heldUntil !== 0) return;
    const at = slot * SLOT_WORDS + WORDS_AT;
    this.#words[at] = a;
    this.#words[at + 1] = b;
    this.#words[at + 2] = c;
    if (++this.#used > this.#slots * 0.75) this.#rebuild();
  }

  /** Of a fingerprint that is held. Unlike `keepUntil`, it may shorten. */
  replace(a: number, b: number, c: number, expiry: number): void {
    this.#expiries[this.#slotOf(a | 0, b | 0, c | 0) * SLOT_DOUBLES] = expiry;
  }

  /** Of a fingerprint that is held. It then expires before any whole number, and keeps its slot until a rebuild. */
  forget(a: number, b: number, c: number): void {
    this.replace(a, b, c, Number.MIN_VALUE);
  }

  /** What expired before this goes when the table next fills up, so expiry costs nothing by itself. */
  expireBefore(limit: number): void {
    this.#expiredBefore = Math.max(this.#expiredBefore, limit);
  }

  #slotOf(a: number, b: number, c: number): number {
    const words = this.#words;
    const mask = this.#slots - 1;
    for (let slot = a & mask; ; slot = (slot + 1) & mask) {
      const at = slot * SLOT_WORDS + WORDS_AT;
      if (this.#expiries[slot * SLOT_DOUBLES] === 0) return slot;
      if (words[at] === a && words[at + 1] === b && words[at + 2] === c) return slot;
    }
  }

  #rebuild(): void {
    const [words, expiries, slots] = [this.#words, this.#expiries, this.#slots];
    const isAlive = (slot: number) => (expiries[slot * SLOT_DOUBLES] ?? 0) >= this.#expiredBefore;
    let alive = 0;
    for (let slot = 0; slot < slots; slot++) if (isAlive(slot)) alive++;
    this.#slots = Math.max(MIN_SLOTS, 2 ** Math.ceil(Math.log2(alive * 2)));
    this.#expiries = new Float64Array(this.#slots * SLOT_DOUBLES);
    this.#words = new Int32Array(this.#expiries.buffer);
    this.#used = 0;
    for (let slot = 0; slot < slots; slot++) {
      if (!isAlive(slot)) continue;
      const at = slot * SLOT_WORDS + WORDS_AT;
      this.keepUntil(
        words[at] ?? 0,
        words[at + 1] ?? 0,
        words[at + 2] ?? 0,
        expiries[slot * SLOT_DOUBLES] ?? 0,
      );
    }
  }
}
