// The time by which rows expire. What has gone cannot be brought back, so it counts only time that was seen to pass.
import { z } from "zod";
import { RETENTION_CLOCK_NAME } from "../batches/names.ts";
import { HOUR_MS } from "../events/time.ts";
import type { Files } from "../files/files.ts";
import { JsonFormat } from "../files/json-file.ts";

/** A daily run is within it. A longer step is downtime or a wrong clock, and nothing here can tell which. */
export const LONGEST_STEP_MS = 26 * HOUR_MS;
const CATCH_UP_SPEED = 2;

const FORMAT = new JsonFormat(1, z.object({ clockMs: z.number(), seenAtMs: z.number() }));

/** Never past `nowMs`. It believes its first reading, and one that `isTrusted`. All processes share it. */
export async function advanceRetentionClock(files: Files, nowMs: number, isTrusted = false): Promise<number> {
  const bytes = await files.read(RETENTION_CLOCK_NAME);
  const last = bytes && FORMAT.parse(bytes, `The file ${RETENTION_CLOCK_NAME}`);
  const clockMs = last && !isTrusted ? advanced(last.clockMs, nowMs - last.seenAtMs, nowMs) : nowMs;
  const next = FORMAT.toBytes({ clockMs, seenAtMs: nowMs });
  // A rival that wins has counted the same step.
  await (bytes ? files.replace(RETENTION_CLOCK_NAME, bytes, next) : files.create(RETENTION_CLOCK_NAME, next));
  return Math.min(clockMs, nowMs);
}

function advanced(clockMs: number, stepMs: number, nowMs: number): number {
  if (stepMs > LONGEST_STEP_MS) return clockMs;
  return Math.max(clockMs, Math.min(nowMs, clockMs + CATCH_UP_SPEED * stepMs));
}
