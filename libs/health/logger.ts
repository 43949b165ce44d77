import { destination, pino, stdTimeFunctions, type DestinationStream } from "pino";
import { withRareRepeats } from "./repeats.ts";

type Write = (fields: Record<string, unknown>, message: string) => void;

/** Nothing about a visitor may be logged. */
export interface Logger {
  info: Write;
  warn: Write;
  error: Write;
}

const URL_LOGIN = /(?<=:\/\/)[^\s/]+@/g;
/** What `JSON.parse` quotes of a text that it cannot read. */
const JSON_EXCERPT = /Unexpected token '.+ is not valid JSON|".*" is not valid JSON/s;

/** JSON lines on standard error, written at once so that a crash loses none. */
export function createLogger(stream = forgivingStandardError()): Logger {
  const lines = pino(
    { base: null, timestamp: stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    stream,
  );
  const writerOf =
    (level: keyof Logger): Write =>
    (fields, message) => {
      const entries = Object.entries(fields).map(([name, value]) => [name, withoutSecrets(value)]);
      lines[level]({ ...Object.fromEntries(entries), msg: withoutSecrets(message) });
    };
  return withRareRepeats({ info: writerOf("info"), warn: writerOf("warn"), error: writerOf("error") });
}

/** Our own messages hold none, but they pass on the errors of libraries and services. */
function withoutSecrets(value: unknown): unknown {
  if (typeof value !== "string") return value;
  return value.replace(URL_LOGIN, "***@").replace(JSON_EXCERPT, "The text is not valid JSON");
}

/** A line that cannot be written, as on a full disk, is dropped with the stream that would go on holding it. */
function forgivingStandardError(): DestinationStream {
  const open = () => destination({ dest: 2, sync: true }).on("error", () => (stream = open()));
  let stream: DestinationStream = open();
  return { write: (line) => stream.write(line) };
}
