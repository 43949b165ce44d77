import { check, type CheckParts } from "../../libs/checks/check.ts";
import { RULES } from "./rig.ts";

/** What `check` finds, as lines of `level check: message`. */
export async function findingsIn(parts: Pick<CheckParts, "files" | "warehouse"> & Partial<CheckParts>) {
  const { windowMs, latenessMs } = RULES;
  const pace = { windowMs, latenessMs, flushIntervalMs: 10_000, maxDelayMs: 300_000 };
  const { findings } = await check({ ...pace, now: Date.now, running: [], ...parts });
  return findings.map(({ level, check, message }) => `${level} ${check}: ${message}`);
}

export async function faultsIn(parts: Parameters<typeof findingsIn>[0]) {
  return (await findingsIn(parts)).filter((line) => line.startsWith("fault"));
}
