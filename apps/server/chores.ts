import type { Health } from "../../libs/health/health.ts";
import { TimerJobs } from "../../libs/jobs/timer-jobs.ts";
import type { Context } from "./context.ts";

export const CHORE_INTERVAL_MS = 1000;
const CLOCK_INTERVAL_MS = 5000;

/** The small jobs that every process does for itself. They run on its own timers, because BullMQ runs nothing while Redis is down. */
export async function startChores(context: Context, health: Health): Promise<TimerJobs> {
  const { state, loggedOnly, closers, keepClock } = context;
  const chores = closers.own(new TimerJobs());
  await chores.every("state", CHORE_INTERVAL_MS, () => health.watch("state", () => state.upkeep()));
  await chores.every("clock", CLOCK_INTERVAL_MS, () => loggedOnly.watch("clock mark", keepClock));
  return chores;
}
