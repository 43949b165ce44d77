import type { Closers } from "../../libs/backends/closers.ts";
import { openState, settleLiveShape } from "../../libs/backends/stream-parts.ts";
import { listStreams } from "../../libs/batches/manifest.ts";
import {
  ALL_CHECKPOINTS_PREFIX,
  decodeName,
  IMPORT_PREFIX,
  LIVE,
  streamFileName,
} from "../../libs/batches/names.ts";
import type { Files } from "../../libs/files/files.ts";
import { createLogger } from "../../libs/health/logger.ts";
import { ModelStore } from "../../libs/model-store/model-store.ts";
import type { Settings } from "../../libs/settings/schema.ts";
import { pollIntervalMs } from "../server/context.ts";
import { FolderInUseError, lockDataFolder } from "../server/data-folder.ts";
import { openStreamLog } from "../server/stream-log.ts";
import { streamRulesOf } from "../server/stream-rules.ts";
import { SteeredStream } from "./steered-stream.ts";

/** A worker answers a flush record within moments, unless it is busy with a backlog. */
const PATIENCE_MS = 4000;

export interface EraserParts {
  settings: Settings;
  files: Files;
  /** For each wait on another process. */
  timeoutMs: number;
}

/** Every stream that has a log, also that of a source which is no longer read. None where no server ever ran. */
export async function openStreams(
  { settings, files, timeoutMs }: EraserParts,
  closers: Closers,
): Promise<SteeredStream[]> {
  if (!(await files.read(streamFileName(LIVE)))) return [];
  const state = closers.own(await openState(settings));
  const shape = await settleLiveShape(settings, files, state);
  const hasFolder = settings.kafka ? () => Promise.resolve(false) : folderLock(settings.data, closers);
  const models = await new ModelStore(files, state).refresh();
  const { flushIntervalMs, snapshotIntervalMs } = settings;
  const shared = { state, files, flushIntervalMs, snapshotIntervalMs, logger: createLogger(), now: Date.now };

  const patienceMs = PATIENCE_MS + pollIntervalMs(settings);
  const streams = [];
  for (const stream of await namesOfStreams(files)) {
    const log = await openStreamLog({ settings, files, shape, closers }, stream);
    const rules = { ...streamRulesOf(stream, settings, shape), models };
    // A server that has the folder works on `live`, however slowly.
    const mayBeLeft = settings.kafka !== undefined || stream !== LIVE;
    const isUnattended = async (quietMs: number) => (mayBeLeft && quietMs >= patienceMs) || hasFolder();
    streams.push(new SteeredStream({ parts: { ...shared, log, rules }, isUnattended, timeoutMs }));
  }
  return streams;
}

async function namesOfStreams(files: Files): Promise<Set<string>> {
  // A source has a checkpoint before its first manifest.
  const sources = (await files.folders(ALL_CHECKPOINTS_PREFIX)).map(decodeName);
  const published = (await listStreams(files)).filter((stream) => !stream.startsWith(IMPORT_PREFIX));
  return new Set([LIVE, ...sources, ...published]);
}

/** Gives a function that takes the folder as soon as no server has it, and says whether this process has it. */
function folderLock(folder: string, closers: Closers): () => Promise<boolean> {
  let attempt: Promise<boolean> | undefined;
  const lock = async () => {
    try {
      closers.add(await lockDataFolder(folder));
      return true;
    } catch (error) {
      if (!(error instanceof FolderInUseError)) throw error;
      attempt = undefined;
      return false;
    }
  };
  return () => (attempt ??= lock());
}
