import { closeAbandonedImports } from "../../libs/batches/abandoned-imports.ts";
import { expireParts } from "../../libs/batches/expire.ts";
import { foldDays } from "../../libs/batches/fold.ts";
import { removeGarbage } from "../../libs/batches/garbage.ts";
import { listStreams, type Manifest } from "../../libs/batches/manifest.ts";
import { IMPORT_PREFIX } from "../../libs/batches/names.ts";
import { Series } from "../../libs/batches/series.ts";
import { advanceRetentionClock, LONGEST_STEP_MS } from "../../libs/clock/retention-clock.ts";
import { messageOf } from "../../libs/errors/errors.ts";
import { formatDuration } from "../../libs/events/duration.ts";
import { DAY_MS } from "../../libs/events/time.ts";
import type { Files } from "../../libs/files/files.ts";
import { removeLeftovers } from "../../libs/files/leftovers.ts";
import { firstKeptMs, type Expiry, type RemovedRows } from "../../libs/tables/removal.ts";
import type { Warehouse } from "../../libs/warehouse/warehouse.ts";

const LEFTOVER_AGE_MS = DAY_MS;

export interface UpkeepParts {
  files: Files;
  warehouse: Pick<Warehouse, "loaded" | "remove" | "compact">;
  scratchFolder: string;
  retentionMs?: number;
}

export interface UpkeepRound {
  nowMs: number;
  /** What the files' own times are compared with. */
  wallMs: number;
  /** Lets retention count all the time since its last round. */
  isClockTrusted?: boolean;
  signal?: AbortSignal;
}

export interface UpkeepResult {
  foldedManifests: number;
  sweptFiles: number;
  /** Only with retention: the start of the first day that stays, and the rows that left the warehouse. */
  keptFromMs?: number;
  expiredRows: RemovedRows;
  warnings: string[];
  /** A step that fails holds up no other. */
  problems: string[];
}

/** One round of all that keeps the stored data small. Any number may run at once, and each may die at any step. */
export async function runUpkeep(parts: UpkeepParts, round: UpkeepRound): Promise<UpkeepResult> {
  const { files, warehouse, scratchFolder, retentionMs } = parts;
  const { nowMs, wallMs, signal } = round;
  const result: UpkeepResult = {
    foldedManifests: 0,
    sweptFiles: 0,
    expiredRows: {},
    warnings: [],
    problems: [],
  };
  const attempt = <Result>(what: string, step: () => Promise<Result>) =>
    step().catch((error: unknown) => {
      signal?.throwIfAborted();
      result.problems.push(`Could not ${what}: ${messageOf(error)}`);
      return undefined;
    });

  // First, because on a full disk the steps that write would fail.
  await attempt("remove leftovers", async () => {
    await files.removeDrafts?.(wallMs - LEFTOVER_AGE_MS);
    await removeLeftovers(scratchFolder, wallMs - LEFTOVER_AGE_MS);
    await closeAbandonedImports(files, wallMs);
  });
  const expiry = await attempt("tell what has expired", async () => {
    if (retentionMs === undefined) return undefined;
    const clockMs = await advanceRetentionClock(files, nowMs, round.isClockTrusted);
    if (nowMs - clockMs > LONGEST_STEP_MS) result.warnings.push(lagWarning(clockMs, retentionMs));
    return { beforeMs: clockMs - retentionMs };
  });

  for (const stream of await listStreams(files)) {
    await attempt(`tend the files of ${stream}`, async () => {
      const loaded = await warehouse.loaded(stream);
      const isLoaded = (number: number) => loaded.has(number);
      if (!stream.startsWith(IMPORT_PREFIX)) {
        const folding = () => foldDays(files, stream, { isLoaded, nowMs, signal });
        result.foldedManifests += (await attempt(`fold ${stream}`, folding)) ?? 0;
      }
      const standing = await new Series(files, stream).standing();
      const manifests = expiry ? await expired(files, standing, expiry, isLoaded, signal) : standing;
      result.sweptFiles += await removeGarbage(files, stream, manifests, signal);
    });
  }

  if (expiry) {
    result.keptFromMs = firstKeptMs(expiry);
    const expiring = () => warehouse.remove(expiry, { nowMs, signal });
    result.expiredRows = (await attempt("remove the warehouse's expired rows", expiring)) ?? {};
  }
  await attempt("compact the warehouse", () => warehouse.compact({ nowMs, signal }));
  return result;
}

/** A load that is under way counts on its files, so a manifest keeps its rows until it is loaded. */
async function expired(
  files: Files,
  manifests: Manifest[],
  expiry: Expiry,
  isLoaded: (number: number) => boolean,
  signal?: AbortSignal,
): Promise<Manifest[]> {
  if (manifests.at(-1)?.isUndo) return manifests;
  const after: Manifest[] = [];
  for (const manifest of manifests)
    after.push(isLoaded(manifest.number) ? await expireParts(files, manifest, expiry, signal) : manifest);
  return after;
}

function lagWarning(clockMs: number, retentionMs: number): string {
  const date = new Date(clockMs).toISOString().slice(0, 10);
  return `Retention takes the date for ${date}, because upkeep has not run or the clock has jumped, and is catching up slowly. If the clock is right, run: tidemark upkeep --retention ${formatDuration(retentionMs)} --trust-clock`;
}
