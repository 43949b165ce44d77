import { formatDuration } from "../events/duration.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from "../events/time.ts";
import type { Logger } from "../health/logger.ts";

/** Some systems count their uptime in whole seconds. */
const TOLERANCE_MS = 2 * SECOND_MS;
/** Reading the uptime costs too much for every request. */
const COMPARE_INTERVAL_MS = 250;
/** Longer than a time service waits between two corrections. */
const DOUBT_MS = HOUR_MS;
/** After a boot, a time service corrects the clock as soon as there is a network. */
const MAX_DOUBT_AFTER_BOOT_MS = 5 * MINUTE_MS;
/** Events follow a jump this long before the horizon does, because each thread has a clock of its own. */
const HEAD_START_MS = MINUTE_MS;
/** A virtual machine that is paused does not count the pause as uptime. */
const LONGEST_LIKELY_PAUSE_MS = 7 * DAY_MS;
/** How fast it runs while it waits for a wall clock that stays behind. */
const WAITING_SPEED = 0.5;

export interface MachineClocks {
  wallMs: () => number;
  /** Nobody can set it, and it goes on while the machine sleeps. */
  uptimeMs: () => number;
}

/** Good for as long as the machine is not booted again. */
export interface Anchor {
  clockMs: number;
  uptimeMs: number;
  /** `clockMs` comes from the horizon, and any amount of time may have passed since. */
  isLowerBound: boolean;
  /** A wall clock that disagrees, as its distance from the uptime, and when it will be believed. */
  doubt?: { wallOffsetMs: number; untilUptimeMs: number };
}

/** All three are the same, unless the wall clock has jumped. */
export interface ClockReading {
  wallMs: number;
  /** The time if the jump was a mistake. An event at this time, or later, is not late. */
  steadyMs: number;
  /** The likelier of the two that is not late. */
  nowMs: number;
}

/**
 * The clock of the live stream: the wall clock, for as long as that keeps pace with the uptime. The horizon never
 * moves back, so a jump is doubted for a while, and the clock runs on as before. A jump forward that lasts is then
 * followed. One back never is: the clock slows down until the wall clock has caught up.
 */
export class LiveClock {
  readonly #machine: MachineClocks;
  readonly #logger: Logger;
  readonly #latenessMs: number;
  #anchor: Anchor;
  #comparedAtWallMs = NaN;

  constructor(machine: MachineClocks, logger: Logger, latenessMs: number, anchor?: Anchor) {
    this.#machine = machine;
    this.#logger = logger;
    this.#latenessMs = latenessMs;
    this.#anchor = anchor ?? { clockMs: machine.wallMs(), uptimeMs: machine.uptimeMs(), isLowerBound: false };
  }

  currentAnchor(): Anchor {
    this.believedMs();
    return this.#anchor;
  }

  /** For what cannot be taken back, such as moving the horizon or removing old rows. */
  readonly believedMs = (): number => this.#believedAt(this.#machine.wallMs());

  read(): ClockReading {
    const wallMs = this.#machine.wallMs();
    const believedMs = this.#believedAt(wallMs);
    const { doubt, uptimeMs, isLowerBound } = this.#anchor;
    const isAboutToFollow = isLowerBound || !doubt || doubt.untilUptimeMs - uptimeMs <= HEAD_START_MS;
    const steadyMs = isAboutToFollow ? Math.max(wallMs, believedMs) : believedMs;
    const nowMs = wallMs - steadyMs <= LONGEST_LIKELY_PAUSE_MS ? Math.max(wallMs, steadyMs) : steadyMs;
    return { wallMs, steadyMs, nowMs };
  }

  /** For a horizon that an earlier run, or another machine, has moved. */
  keepPast(horizonMs: number): void {
    if (this.believedMs() >= horizonMs) return;
    this.#anchor = {
      clockMs: horizonMs + this.#latenessMs,
      uptimeMs: this.#anchor.uptimeMs,
      isLowerBound: true,
    };
    this.#comparedAtWallMs = NaN;
  }

  #believedAt(wallMs: number): number {
    const sinceMs = wallMs - this.#comparedAtWallMs;
    if (sinceMs >= 0 && sinceMs < COMPARE_INTERVAL_MS) return this.#anchor.clockMs + sinceMs;
    this.#anchor = this.#compared(wallMs, this.#machine.uptimeMs());
    this.#comparedAtWallMs = wallMs;
    return this.#anchor.clockMs;
  }

  #compared(wallMs: number, uptimeMs: number): Anchor {
    const { isLowerBound, doubt: before, ...last } = this.#anchor;
    const isWaiting = before !== undefined && last.uptimeMs >= before.untilUptimeMs;
    const clockMs = last.clockMs + Math.round((uptimeMs - last.uptimeMs) * (isWaiting ? WAITING_SPEED : 1));
    const [aheadMs, wallOffsetMs] = [wallMs - clockMs, wallMs - uptimeMs];
    const isSameJump = before !== undefined && Math.abs(wallOffsetMs - before.wallOffsetMs) <= TOLERANCE_MS;
    const isAfterDowntime = isLowerBound && aheadMs > 0;

    if (
      Math.abs(aheadMs) <= TOLERANCE_MS ||
      (isSameJump && aheadMs > 0 && uptimeMs >= before.untilUptimeMs)
    ) {
      if (before && !isLowerBound) this.#logger.info({}, "The live stream follows the wall clock again.");
      return { clockMs: wallMs, uptimeMs, isLowerBound: false };
    }
    if (!isSameJump && !isAfterDowntime) this.#logger.warn({ aheadMs }, warningOf(aheadMs));
    const doubtMs = isAfterDowntime ? Math.min(this.#latenessMs, MAX_DOUBT_AFTER_BOOT_MS) : DOUBT_MS;
    const untilUptimeMs = isSameJump ? before.untilUptimeMs : uptimeMs + doubtMs;
    return { clockMs, uptimeMs, isLowerBound, doubt: { wallOffsetMs, untilUptimeMs } };
  }
}

function warningOf(aheadMs: number): string {
  return aheadMs > 0
    ? `The wall clock has jumped ahead. If it is wrong, set it right within ${formatDuration(DOUBT_MS)}: until then, windows close as if it had not.`
    : "The wall clock is behind the live stream, which cannot go back. Events are timed by the stream's clock until the two meet.";
}
