import { randomUUID } from "node:crypto";
import { z } from "zod";
import { UsageError } from "../errors/errors.ts";
import { formatDuration } from "../events/duration.ts";
import type { Files } from "../files/files.ts";
import { JsonFormat } from "../files/json-file.ts";
import { streamFileName } from "./names.ts";

const shape = z.object({
  /** Drawn once, to tell these files from any others. */
  id: z.string(),
  /** Whose offsets the manifests count. */
  log: z.string(),
  windowMs: z.number(),
  partitions: z.number(),
});
/** Version 2 differs only in that manifests may be folded, which a server of an earlier release must not meet. */
/** The `log` of a stream that is not on Kafka. */
export const EMBEDDED_LOG = "embedded";

const FORMAT = new JsonFormat(2, shape);
const UNFOLDED_FORMAT = new JsonFormat(1, shape);

/** What cannot change in a stream's life: open windows and the place of each visitor depend on it. */
export type StreamShape = z.infer<typeof shape>;
type Sizes = Pick<StreamShape, "windowMs" | "partitions">;
type Asked = Partial<Sizes> & Pick<StreamShape, "log">;

/** The first process decides the shape. A later one takes it over, unless it was asked for another. */
export async function settleShape(
  files: Files,
  stream: string,
  asked: Asked,
  defaults: Sizes,
): Promise<StreamShape> {
  const name = streamFileName(stream);
  const { log, windowMs = defaults.windowMs, partitions = defaults.partitions } = asked;
  if (!(await files.read(name)))
    await UNFOLDED_FORMAT.create(files, name, { id: randomUUID(), log, windowMs, partitions });
  const kept = await FORMAT.require(files, name);
  checkShape(stream, kept, asked);
  return kept;
}

/** False if a rival got in the way. */
export async function markAsFolded(files: Files, stream: string): Promise<boolean> {
  const name = streamFileName(stream);
  const bytes = await files.read(name);
  return !bytes || files.replace(name, bytes, FORMAT.toBytes(FORMAT.parse(bytes, `The file ${name}`)));
}

export function readShape(files: Files, stream: string): Promise<StreamShape | undefined> {
  return FORMAT.read(files, streamFileName(stream));
}

export function checkShape(stream: string, kept: StreamShape, asked: Asked): void {
  const refuse = (flag: string, keptValue: string | number, askedValue: string | number) =>
    new UsageError(
      `The stream ${stream} was made with ${flag} ${keptValue} and cannot change to ${askedValue}: leave the setting out, or start anew with other --data, --files and --namespace.`,
    );
  if (asked.log !== kept.log) {
    throw new UsageError(
      `These files belong to the log ${kept.log}, not to ${asked.log}: give the same --kafka and --namespace as before, or other --data and --files.`,
    );
  }
  if (asked.windowMs !== undefined && asked.windowMs !== kept.windowMs) {
    throw refuse("--window", formatDuration(kept.windowMs), formatDuration(asked.windowMs));
  }
  if (asked.partitions !== undefined && asked.partitions !== kept.partitions) {
    throw refuse("--partitions", kept.partitions, asked.partitions);
  }
}
