import { hasCode, messageOf } from "../../errors/errors.ts";
import type { Turns } from "./turns.ts";

const TRIES = { free: 2, all: 10 };
const IS_MISSING = /no files found|no such file/i;
const OWN_FILE = /[/\\](date=[\d-]+|rollups)[/\\]/;

/**
 * Runs `read`, which lists files and then opens them, again if one was replaced in between. A read that takes longer
 * than merges are apart would never end, so from the third try it holds them off.
 */
export async function readAgainIfReplaced<Result>(
  turns: Turns,
  signal: AbortSignal | undefined,
  read: () => Promise<Result>,
): Promise<Result> {
  const readInTurn = () =>
    turns.take("read", { signal }, read).catch((error: unknown) => {
      // A reader may have no right or no room to write.
      if (hasCode(error, "EACCES", "EPERM", "EROFS", "ENOSPC")) return read();
      throw error;
    });
  for (let tries = 1; ; tries++) {
    try {
      return await (tries <= TRIES.free ? read() : readInTurn());
    } catch (error) {
      const isReplaced = IS_MISSING.test(messageOf(error)) && OWN_FILE.test(messageOf(error));
      if (!isReplaced || tries === TRIES.all) throw error;
    }
  }
}
