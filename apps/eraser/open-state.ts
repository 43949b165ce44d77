import { Closers } from "../../libs/backends/closers.ts";
import { listStreams } from "../../libs/batches/manifest.ts";
import { UsageError } from "../../libs/errors/errors.ts";
import { allDone } from "../../libs/files/all-done.ts";
import type { Files } from "../../libs/files/files.ts";
import type { SiteId } from "../../libs/tables/removal.ts";
import type { Warehouse } from "../../libs/warehouse/warehouse.ts";
import { Sweeper } from "../loader/sweeper.ts";
import { findPeople, type Found } from "./people.ts";
import { openStreams, type EraserParts } from "./streams.ts";

/** Afterwards all that is left of these people is rows, and no stream will make more of them. */
export async function clearOpenState(
  asked: SiteId,
  parts: EraserParts,
  warehouse: Warehouse,
): Promise<Found & { streams: string[] }> {
  const { files } = parts;
  await checkIsInUse(warehouse, files);
  const sweeper = new Sweeper(files, warehouse, Date.now);
  return Closers.during(async (closers) => {
    const streams = await openStreams(parts, closers);
    await allDone(streams.map((stream) => stream.drain()));
    // The tables say whom the id means. With rows missing, a browser would be passed over and its tie then erased.
    await loadAll(sweeper);
    const found = await findPeople(asked, warehouse, files);
    await allDone(streams.map((stream) => stream.erase(found.erasure)));
    // So that no load of their last rows is under way when those are removed.
    await loadAll(sweeper);
    return { ...found, streams: streams.map(({ name }) => name) };
  });
}

async function loadAll(sweeper: Sweeper): Promise<void> {
  const problems = await sweeper.sweep();
  if (problems.length > 0)
    throw new Error(
      ["No row was removed, because the warehouse must first have them all.", ...problems].join("\n"),
    );
}

/** A forgotten `--warehouse` would be filled with a copy and cleaned, and the real one left as it is. */
async function checkIsInUse(warehouse: Warehouse, files: Files): Promise<void> {
  const streams = await listStreams(files);
  for (const stream of streams) if ((await warehouse.loaded(stream)).size > 0) return;
  if (streams.length > 0) {
    throw new UsageError(
      "Nothing was ever loaded into this warehouse: give the --warehouse that the server has, or first run: tidemark sweep",
    );
  }
}
