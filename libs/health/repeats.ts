import type { Logger } from "./logger.ts";

export const QUIET_MS = 10 * 60_000;
/** A task that fails and recovers a few times is news each time. A warning is about something that lasts. */
const LINES_AT_ONCE = { info: 5, warn: 1, error: 5 };

type Level = keyof Logger;
type Fields = Parameters<Logger[Level]>[0];

interface Run {
  allowed: number;
  held?: { fields: Fields; message: string; repeats: number; lastAt: string };
}

/** After the first of a kind, only the last line of every `QUIET_MS` is written, with the number that it stands for. */
export function withRareRepeats(logger: Logger): Logger {
  const runs = new Map<string, Run>();

  function summarizeLater(level: Level, kind: string, run: Run): void {
    setTimeout(() => {
      if (!run.held) return void runs.delete(kind);
      const { fields, message, ...summary } = run.held;
      logger[level]({ ...fields, ...summary }, message);
      run.held = undefined;
      summarizeLater(level, kind, run);
    }, QUIET_MS).unref();
  }

  const writerOf = (level: Level) => (fields: Fields, message: string) => {
    const kind = kindOf(level, fields, message);
    const run = runs.get(kind) ?? { allowed: LINES_AT_ONCE[level] };
    if (!runs.has(kind)) summarizeLater(level, kind, run);
    runs.set(kind, run);
    const repeats = (run.held?.repeats ?? 0) + 1;
    if (run.allowed-- > 0) logger[level](fields, message);
    else run.held = { fields, message, repeats, lastAt: new Date().toISOString() };
  };
  return { info: writerOf("info"), warn: writerOf("warn"), error: writerOf("error") };
}

/** Lines are of one kind if they differ only in times, and in the numbers and ids of their messages. */
function kindOf(level: Level, fields: Fields, message: string): string {
  const naming = Object.entries(fields).filter(([name]) => !name.endsWith("Ms"));
  return JSON.stringify([level, naming, message.split(" ").filter((word) => !/\d/.test(word))]);
}
