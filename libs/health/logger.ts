import { destination, pino, stdTimeFunctions, type DestinationStream } from "pino";

type Write = (fields: Record<string, unknown>, message: string) => void;

/** Nothing about a visitor may be logged. */
export interface Logger {
  info: Write;
  warn: Write;
  error: Write;
}

/** JSON lines on standard error, written at once so that a crash loses none. */
export function createLogger(): Logger {
  return pino(
    { base: null, timestamp: stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    forgivingStandardError(),
  );
}

/** A line that cannot be written, as on a full disk, is dropped with the stream that would go on holding it. */
function forgivingStandardError(): DestinationStream {
  const open = () => destination({ dest: 2, sync: true }).on("error", () => (stream = open()));
  let stream: DestinationStream = open();
  return { write: (line) => stream.write(line) };
}
