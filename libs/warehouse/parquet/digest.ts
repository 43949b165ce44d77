import { sha256Of } from "../../files/sha256.ts";

/** Stands for plain data in a name or a key. A file never changes, so its name can stand for its rows. */
export function digestOf(...parts: unknown[]): string {
  return sha256Of(JSON.stringify(parts)).slice(0, 32);
}
