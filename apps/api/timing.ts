import type { ClockReading } from "../../libs/clock/live-clock.ts";
import { MINUTE_MS } from "../../libs/events/time.ts";

/**
 * Moves a time from the sender's clock to the stream's, and never past its arrival. After a jump the server has two
 * clocks, and the sender is judged by the one that it is nearer to. `sentAtMs` is NaN when it did not say.
 */
export function timeOnArrival(timeMs: number, sentAtMs: number, { wallMs, steadyMs }: ClockReading): number {
  const saidMs = Number.isNaN(sentAtMs) ? timeMs : sentAtMs;
  const arrivalMs = Math.abs(saidMs - wallMs) < Math.abs(saidMs - steadyMs) ? wallMs : steadyMs;
  return Math.min(timeMs + clockShiftMs(sentAtMs, arrivalMs), arrivalMs) + Math.max(0, steadyMs - arrivalMs);
}

/** How far the sender's clock is behind. Up to a minute is taken for time on the network. */
function clockShiftMs(sentAtMs: number, receivedAtMs: number): number {
  const behindMs = receivedAtMs - sentAtMs;
  return Number.isSafeInteger(behindMs) && (behindMs < 0 || behindMs > MINUTE_MS) ? behindMs : 0;
}
