import { sha256Of } from "../files/sha256.ts";

/** Stands for a text wherever a name must be short and plain. */
export function shortDigestOf(text: string): string {
  return sha256Of(text).slice(0, 12);
}
