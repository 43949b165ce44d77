import { join } from "node:path";
import { openWarehouse } from "../../libs/backends/backends.ts";
import { Closers } from "../../libs/backends/closers.ts";
import { openSinks } from "../../libs/backends/sinks.ts";
import { eraseFromParts } from "../../libs/batches/remove-rows.ts";
import { messageOf } from "../../libs/errors/errors.ts";
import type { Files } from "../../libs/files/files.ts";
import { scrubLmdb } from "../../libs/lmdb/scrub.ts";
import { Follower } from "../../libs/sinks/follower.ts";
import { countOtherSinks } from "../../libs/sinks/positions.ts";
import type { Sink } from "../../libs/sinks/sink.ts";
import type { RemovedRows, SiteId } from "../../libs/tables/removal.ts";
import { dropNotes } from "./notes.ts";
import { clearOpenState } from "./open-state.ts";
import type { Found } from "./people.ts";
import type { EraserParts } from "./streams.ts";
import { unreachedBy, type Unreached } from "./unreached.ts";

/** How long a sink may fail before it counts as down. */
const SINK_PATIENCE_MS = 5000;

export interface Outcome {
  browsers: Found["browsers"];
  /** Those whose open state was cleared. */
  streams: string[];
  /** By store: `parts`, `warehouse`, and the address of each search index. */
  removed: Record<string, RemovedRows>;
  failures: { store: string; error: string }[];
  unreached: Unreached[];
}

/**
 * Removes a visitor or account from the open state, and then from each store. It throws if the first fails, with no
 * row removed. A store that fails holds up no other. Running it again finishes whatever was left.
 */
export function erase(asked: SiteId, parts: EraserParts): Promise<Outcome> {
  const { settings, files, timeoutMs } = parts;
  return Closers.during(async (closers) => {
    const sinks = await openSinks(settings, closers);
    const warehouse = closers.own(await openWarehouse(settings, files));
    const { people, browsers, streams } = await clearOpenState(asked, parts, warehouse);

    const removed: Outcome["removed"] = {};
    const failures: Outcome["failures"] = [];
    async function attempt(store: string, work: (timeout: AbortSignal) => Promise<void>): Promise<void> {
      const timeout = AbortSignal.timeout(timeoutMs);
      await work(timeout).catch((error: unknown) => failures.push({ store, error: explain(error, timeout) }));
    }

    // Before the rest, because a load or a sink would bring back what the parts hold.
    await attempt("parts", async () => {
      const result = await eraseFromParts(files, people);
      removed.parts = result.removed;
      for (const error of result.problems) failures.push({ store: "parts", error });
    });
    await attempt("warehouse", async () => {
      removed.warehouse = await warehouse.remove(people, { nowMs: Date.now() });
    });
    for (const sink of sinks) {
      await attempt(sink.address, async (timeout) => {
        if (!sink.remove) return;
        await outwaitSenders(sink, files, timeout);
        removed[sink.address] = await sink.remove(people, timeout);
      });
    }
    for (const database of streams.length > 0 && !settings.kafka ? ["log", "state"] : [])
      await attempt(database, (timeout) => scrubLmdb(join(settings.data, database), timeout));

    // An index that was not named can tell the account's browsers only by the notes.
    if (failures.length + (await countOtherSinks(files, sinks)) === 0) await dropNotes(files, asked);
    return { browsers, streams, removed, failures, unreached: await unreachedBy(settings, files, sinks) };
  });
}

/** A loader may be sending rows that it read before the parts were cleaned. */
function outwaitSenders(sink: Sink, files: Files, signal: AbortSignal): Promise<void> {
  const follower = new Follower({ files, sink, now: () => performance.now(), onSent: () => undefined });
  return follower.catchUp({ patienceMs: SINK_PATIENCE_MS, signal });
}

function explain(error: unknown, timeout: AbortSignal): string {
  const isTimeout = error === timeout.reason || (error instanceof Error && error.cause === timeout.reason);
  return timeout.aborted && isTimeout ? "It was not done in time: raise --timeout." : messageOf(error);
}
