import { setTimeout as sleep } from "node:timers/promises";

/** Ends early on the signal, and never fails. */
export async function pause(pauseMs: number, signal: AbortSignal): Promise<void> {
  await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
}
