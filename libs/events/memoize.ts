/** Keys may come from the public, and be as long as a record. */
const MAX_KEY_CHARS_HELD = 4 * 2 ** 20;

/** Caches a pure function. Forgets everything when full, which costs less per hit than tracking use. */
export function memoize<T extends object | string | number | boolean | null, Key = string>(
  compute: (key: Key) => T,
  maxEntries = 10_000,
): (key: Key) => T {
  const cache = new Map<Key, T>();
  let keyChars = 0;
  return (given) => {
    const known = cache.get(given);
    if (known !== undefined) return known;
    if (cache.size >= maxEntries || keyChars >= MAX_KEY_CHARS_HELD) {
      cache.clear();
      keyChars = 0;
    }
    if (typeof given === "string") keyChars += given.length;
    const key = typeof given === "string" ? (copyOf(given) as Key) : given;
    const value = compute(key);
    cache.set(key, value);
    return value;
  };
}

/** V8 keeps a slice as a view, which holds on to all of the text that it was cut from. */
function copyOf(text: string): string {
  return ` ${text}`.slice(1);
}
