import type { Health } from "../health/health.ts";
import { sample, type Sample } from "./sample.ts";

/** Covers every job that runs through `Health.watch`. The code and the settings name them, so they are few. */
export function taskSamples(health: Health): Sample[] {
  return health
    .tasks()
    .flatMap(({ task, rounds, failures, isFailing, runningMs }) => [
      sample("tidemark_task_rounds_total", { task }, rounds),
      sample("tidemark_task_failures_total", { task }, failures),
      sample("tidemark_task_failing", { task }, Number(isFailing)),
      sample("tidemark_task_running_seconds", { task }, Math.round(runningMs) / 1000),
    ]);
}
