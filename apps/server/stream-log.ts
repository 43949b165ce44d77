// Guards against a log that was deleted and made anew, whose events would be taken for ones already counted.
import { z } from "zod";
import { openLog } from "../../libs/backends/stream-parts.ts";
import { resetMarkName } from "../../libs/batches/names.ts";
import { Series } from "../../libs/batches/series.ts";
import type { Files } from "../../libs/files/files.ts";
import { JsonFormat } from "../../libs/files/json-file.ts";
import { ResetLogError, type Log } from "../../libs/log/log.ts";
import type { Context } from "./context.ts";

const MARK = new JsonFormat(1, z.object({ partition: z.number() }));

export async function openStreamLog(
  { settings, files, shape, closers }: Pick<Context, "settings" | "files" | "shape" | "closers">,
  stream: string,
): Promise<Log> {
  const mark = await MARK.read(files, resetMarkName(stream));
  if (mark)
    throw new ResetLogError(
      mark.partition,
      `restore the log and delete ${resetMarkName(stream)} among the files`,
    );
  const log = closers.own(await openLog(settings, stream, shape));
  await checkEnds(log, files, stream);
  return log;
}

/** A check for a running process to repeat. It also fails while the log cannot be reached. */
export function watchEnds(log: Log, files: Files, stream: string): () => Promise<void> {
  let lastEnds: number[] = [];
  return async () => {
    const ends = await log.ends();
    if (lastEnds.some((end, partition) => end > (ends[partition] ?? 0))) await checkEnds(log, files, stream);
    lastEnds = ends;
  };
}

/** Ends the process when `work` meets a reset. The mark outlasts it, because the new log soon grows past the old offsets. */
export async function stoppingOnReset(
  context: Context,
  stream: string,
  work: Promise<unknown>,
): Promise<void> {
  try {
    await work;
  } catch (error) {
    if (error instanceof ResetLogError) {
      await MARK.create(context.files, resetMarkName(stream), { partition: error.partition }).finally(() =>
        context.failure.abort(error),
      );
    }
    throw error;
  }
}

async function checkEnds(log: Log, files: Files, stream: string): Promise<void> {
  const published = (await new Series(files, stream).latest())?.progress?.partitions ?? [];
  const ends = published.length > 0 ? await log.ends() : [];
  const partition = published.findIndex(({ offset }, n) => offset > (ends[n] ?? 0));
  if (partition >= 0) throw new ResetLogError(partition);
}
