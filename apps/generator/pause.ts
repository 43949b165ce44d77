import { setImmediate } from "node:timers/promises";
import { pause } from "../../libs/promises/pause.ts";

/** A timer cannot be set for much more than three weeks. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Ends early on a stop. Always gives the event loop a turn, or a busy run would never hear a signal. */
export async function pauseUntil(timeMs: number, stop: AbortSignal): Promise<void> {
  await setImmediate();
  while (!stop.aborted && Date.now() < timeMs) await pause(Math.min(timeMs - Date.now(), MAX_TIMER_MS), stop);
}
