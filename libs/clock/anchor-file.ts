import { readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { NewerFormatError } from "../errors/format-version.ts";
import { JsonFormat } from "../files/json-file.ts";
import type { Anchor } from "./live-clock.ts";

const FORMAT = new JsonFormat(
  1,
  z.object({
    bootId: z.string().optional(),
    clockMs: z.number(),
    uptimeMs: z.number(),
    isLowerBound: z.boolean(),
    doubt: z.object({ wallOffsetMs: z.number(), untilUptimeMs: z.number() }).optional(),
  }),
);
const MAX_DRIFT_MS = 1000;

/** Only Linux tells one boot from another. */
export function readBootId(): Promise<string | undefined> {
  return readFile("/proc/sys/kernel/random/boot_id", "utf8").then(
    (text) => text.trim(),
    () => undefined,
  );
}

/** Lets a server see a jump that happened while it was stopped. Nothing else depends on it, so it is not synced. */
export class AnchorFile {
  readonly #path: string;
  readonly #bootId: string | undefined;
  #saved: Anchor | undefined;

  constructor(folder: string, bootId: string | undefined) {
    this.#path = join(folder, "clock.json");
    this.#bootId = bootId;
  }

  async read(): Promise<Anchor | "of another boot" | undefined> {
    const bytes = await readFile(this.#path).catch(() => undefined);
    if (!bytes) return undefined;
    try {
      const { bootId, ...anchor } = FORMAT.parse(bytes, `The file ${this.#path}`);
      if (bootId !== undefined && bootId === this.#bootId) return anchor;
    } catch (error) {
      // A power cut may leave it damaged.
      if (error instanceof NewerFormatError) throw error;
    }
    return "of another boot";
  }

  /** Writes only what the last anchor would not give. */
  async save(anchor: Anchor): Promise<void> {
    if (this.#saved && isSameCourse(this.#saved, anchor)) return;
    const draft = `${this.#path}.draft`;
    await writeFile(draft, FORMAT.toBytes({ bootId: this.#bootId, ...anchor }));
    await rename(draft, this.#path);
    this.#saved = anchor;
  }
}

function isSameCourse(a: Anchor, b: Anchor): boolean {
  const driftMs = a.clockMs - a.uptimeMs - (b.clockMs - b.uptimeMs);
  return Math.abs(driftMs) <= MAX_DRIFT_MS && a.doubt?.untilUptimeMs === b.doubt?.untilUptimeMs;
}
