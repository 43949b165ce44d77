import type { Context } from "./context.ts";

/** What one thread adds to `/readyz`. */
export interface Readiness {
  problems: string[];
  /** What is wrong, but would not be helped by sending the events elsewhere. */
  warnings: string[];
}

export function readinessOf({ settings, health, loggedOnly }: Context): Readiness {
  // Anyone may ask, and these tasks are named by their addresses.
  const publicNameOf = (task: string) => {
    if (settings.source.some(({ text }) => text === task)) return "a source";
    return task.startsWith("sink ") ? "a sink" : task;
  };
  return { problems: health.problems(), warnings: loggedOnly.problems(publicNameOf) };
}
