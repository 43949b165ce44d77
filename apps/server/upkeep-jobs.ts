import { HOUR_MS, MINUTE_MS } from "../../libs/events/time.ts";
import type { Jobs } from "../../libs/jobs/jobs.ts";
import { ROLLUPS } from "../../libs/reports/rollups.ts";
import type { Warehouse } from "../../libs/warehouse/warehouse.ts";
import { runUpkeep } from "../loader/upkeep.ts";
import type { Context } from "./context.ts";

const UPKEEP_INTERVAL_MS = HOUR_MS;
const COMPACTION_INTERVAL_MS = MINUTE_MS;
const ROLLUP_INTERVAL_MS = 30_000;

/** The jobs that only make the stored data smaller or quicker, so that their failure leaves the process ready. */
export async function scheduleUpkeep(context: Context, jobs: Jobs, warehouse: Warehouse): Promise<void> {
  const { settings, files, clock, logger, loggedOnly, closers } = context;
  // The first round after a large import takes minutes, and the next process goes on where this one stops.
  const stopping = new AbortController();
  closers.add(() => stopping.abort());
  const { signal } = stopping;
  const every = (task: string, intervalMs: number, round: () => Promise<unknown> | undefined) =>
    jobs.every(task, intervalMs, () =>
      loggedOnly.watch(task, async () => {
        try {
          await round();
        } catch (error) {
          if (!signal.aborted) throw error;
        }
      }),
    );

  const parts = { files, warehouse, scratchFolder: settings.data, retentionMs: settings.retentionMs };
  await every("upkeep", UPKEEP_INTERVAL_MS, async () => {
    const round = { nowMs: clock.believedMs(), wallMs: Date.now(), signal };
    const { warnings, problems, ...done } = await runUpkeep(parts, round);
    if (done.foldedManifests + done.sweptFiles + Object.keys(done.expiredRows).length > 0)
      logger.info({ task: "upkeep", ...done }, "Tidied the stored data.");
    for (const warning of warnings) logger.warn({ task: "upkeep" }, warning);
    if (problems.length > 0) throw new Error(problems.join(" "));
  });
  await every("compaction", COMPACTION_INTERVAL_MS, () => warehouse.compact({ nowMs: Date.now(), signal }));
  if (warehouse.rollUp)
    await every("rollups", ROLLUP_INTERVAL_MS, () =>
      warehouse.rollUp?.(ROLLUPS, { nowMs: Date.now(), signal }),
    );
}
