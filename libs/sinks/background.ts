import { messageOf } from "../errors/errors.ts";
import type { Health } from "../health/health.ts";
import type { Logger } from "../health/logger.ts";
import { pause } from "../promises/pause.ts";
import { Follower, retryDelayMs } from "./follower.ts";
import type { SenderParts } from "./stream-sender.ts";

/** What a stop spends at most on a sink that hangs or is far behind. The next start sends the rest. */
const STOP_GRACE_MS = 3000;

export interface BackgroundOptions {
  logger: Logger;
  health: Health;
  intervalMs: number;
  stopGraceMs?: number;
}

/** Feeds a sink until the returned function is called. Its failures go to `health`. */
export function followInBackground(
  parts: SenderParts,
  { logger, health, intervalMs, stopGraceMs = STOP_GRACE_MS }: BackgroundOptions,
): () => Promise<void> {
  const follower = new Follower(parts);
  const task = `sink ${parts.sink.address}`;
  const [stopping, giveUp] = [new AbortController(), new AbortController()];

  async function follow(): Promise<void> {
    let failures = 0;
    while (!stopping.signal.aborted) {
      let waitMs: number;
      try {
        const { hasMoved, problem } = await follower.round(giveUp.signal);
        if (problem) health.failed(task, problem);
        else health.succeeded(task);
        failures = 0;
        waitMs = hasMoved ? 0 : intervalMs;
      } catch (error) {
        giveUp.signal.throwIfAborted();
        health.failed(task, error);
        waitMs = retryDelayMs(++failures);
      }
      await pause(waitMs, stopping.signal);
    }
    await follower.catchUp({ patienceMs: 0, signal: giveUp.signal });
  }

  const following = follow().catch((error: unknown) => {
    const cause = giveUp.signal.aborted ? "The stop did not wait for it." : messageOf(error);
    logger.warn({ task, cause }, "The sink is behind. The next start sends the rest.");
  });
  return async () => {
    stopping.abort();
    const timer = setTimeout(() => giveUp.abort(), health.isFailing(task) ? 0 : stopGraceMs);
    await following;
    clearTimeout(timer);
  };
}
