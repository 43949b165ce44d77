import { createReadStream } from "node:fs";
import { open, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Closers } from "../../libs/backends/closers.ts";
import { isRemote, openRemote } from "../../libs/backends/sources.ts";
import { hasCode } from "../../libs/errors/errors.ts";
import { entriesOf } from "../../libs/files/disk.ts";
import { ScratchFile } from "../../libs/files/scratch-file.ts";
import type { ReadOptions } from "../../libs/readers/decoder.ts";
import type { InputRecord } from "../../libs/readers/record.ts";
import type { Settings } from "../../libs/settings/schema.ts";
import { isUnfinished } from "../../libs/sources/data-names.ts";
import { chunksOf } from "./chunks.ts";
import { contentOf } from "./content.ts";
import { spool, spoolMessages } from "./spool.ts";

/** Hidden there by an attribute, not by a dot. The first is the lock of a file that is open in Excel. */
const LEFT_BY_WINDOWS = /^~\$|^(thumbs\.db|desktop\.ini)$/i;

/** Content that can be read more than once, and is the same each time even if its file grows. */
export interface Source {
  name: string;
  sizeBytes: number;
  chunks(): AsyncGenerator<Buffer>;
  /** For content that is no file, such as a topic's messages. Its `chunks` then only tell it from other content. */
  records?(options: ReadOptions): AsyncIterable<InputRecord[]>;
  partition?: { id: string; startOffset: number };
}

export async function openSources(
  names: readonly string[],
  settings: Settings,
  scratchFolder: string,
  closers: Closers,
  onUnfinished: (path: string) => void = () => undefined,
): Promise<Source[]> {
  const scratch = closers.own(new ScratchFile(scratchFolder));
  const sources: Source[] = [];
  const add = async (name: string): Promise<void> => {
    if (name === "-") return void sources.push(await spool("standard input", process.stdin, scratch));
    const stats = await stat(name).catch((error: unknown) => {
      throw hasCode(error, "ENOENT", "ENOTDIR") ? new Error(`There is no file ${name}.`) : error;
    });
    if (stats.isDirectory()) {
      for (const entry of (await entriesOf(name)).map((found) => found.name).sort()) {
        if (isUnfinished(entry)) onUnfinished(join(name, entry));
        else if (!LEFT_BY_WINDOWS.test(entry)) await add(join(name, entry));
      }
    } else {
      sources.push(
        stats.isFile()
          ? await contentOf(fileSource(name, stats.size))
          : await spool(name, createReadStream(name), scratch),
      );
    }
  };
  const addRemote = async (address: string): Promise<void> => {
    for await (const { name, ...input } of openRemote(address, settings)) {
      sources.push(
        await ("bytes" in input
          ? spool(name, input.bytes, scratch)
          : spoolMessages(name, input.messages, scratch).then((kept) => ({
              ...kept,
              partition: input.partition,
            }))),
      );
    }
  };
  for (const name of names) await (isRemote(name) ? addRemote(name) : add(name));
  return sources;
}

function fileSource(name: string, sizeBytes: number): Source {
  return {
    name,
    sizeBytes,
    async *chunks() {
      const file = await open(name);
      try {
        yield* chunksOf(name, sizeBytes, async (stretch) => {
          const { buffer, bytesRead } = await file.read({
            buffer: Buffer.allocUnsafe(stretch.sizeBytes),
            position: stretch.position,
          });
          return buffer.subarray(0, bytesRead);
        });
      } finally {
        await file.close();
      }
    },
  };
}
