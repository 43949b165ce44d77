/** 96 bits, as three unsigned 32-bit words. */
export type Fingerprint = [number, number, number];

/**
 * Hashes up to three texts with the mixing steps of Appleby's MurmurHash3 (x86, 128-bit), on three lanes.
 * Session ids, sketches, remembered repeats and partitions are stored results of it, so it must never change.
 */
export function fingerprint(first: string, second = "", third = ""): Fingerprint {
  let a = 0x9e3779b9 | 0;
  let b = 0x85ebca6b | 0;
  let c = 0xc2b2ae35 | 0;
  for (let part = 0; part < 3; part++) {
    const text = part === 0 ? first : part === 1 ? second : third;
    const { length } = text;
    // Two UTF-16 units make a word. The length goes first, so that ("ab", "c") is not ("a", "bc").
    for (let at = -2; at < length; at += 2) {
      const word =
        at < 0 ? length : text.charCodeAt(at) | (at + 1 < length ? text.charCodeAt(at + 1) << 16 : 0);
      a ^= Math.imul(rotate(Math.imul(word, 0x239b961b), 15), 0xab0e9789);
      a = (Math.imul((rotate(a, 19) + b) | 0, 5) + 0x561ccd1b) | 0;
      b ^= Math.imul(rotate(Math.imul(word, 0xab0e9789), 16), 0x38b34ae5);
      b = (Math.imul((rotate(b, 17) + c) | 0, 5) + 0x0bcaa747) | 0;
      c ^= Math.imul(rotate(Math.imul(word, 0x38b34ae5), 17), 0xa1e38b93);
      c = (Math.imul((rotate(c, 15) + a) | 0, 5) + 0x96cd1c35) | 0;
    }
  }
  a = avalanche((a + b + c) | 0);
  b = avalanche((b + a) | 0);
  c = avalanche((c + b) | 0);
  return [(a + c) >>> 0, b >>> 0, c >>> 0];
}

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

function avalanche(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

const hexScratch = Buffer.alloc(12);

export function toHex(words: Fingerprint): string {
  words.forEach((word, n) => hexScratch.writeUInt32BE(word, 4 * n));
  return hexScratch.toString("hex");
}

export function fromHex(hex: string): Fingerprint {
  hexScratch.write(hex, "hex");
  return [hexScratch.readUInt32BE(0), hexScratch.readUInt32BE(4), hexScratch.readUInt32BE(8)];
}
