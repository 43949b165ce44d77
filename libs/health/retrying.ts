import { setTimeout as sleep } from "node:timers/promises";

/** Does the work again after each of the pauses, for as long as its failure may pass. */
export async function retrying<Result>(
  pausesMs: readonly number[],
  isPassing: (error: unknown) => boolean,
  work: () => Promise<Result>,
): Promise<Result> {
  for (const pauseMs of pausesMs) {
    try {
      return await work();
    } catch (error) {
      if (!isPassing(error)) throw error;
      await sleep(pauseMs);
    }
  }
  return work();
}
