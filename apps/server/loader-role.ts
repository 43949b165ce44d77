import { openWarehouse } from "../../libs/backends/backends.ts";
import { openJobs } from "../../libs/backends/stream-parts.ts";
import { allDone } from "../../libs/files/all-done.ts";
import { meterLoads } from "../../libs/metrics/loads.ts";
import { Sweeper } from "../loader/sweeper.ts";
import { LONG_JOB_STALL_MS, pollIntervalMs, type Context } from "./context.ts";
import { startSinks } from "./sink-role.ts";
import { scheduleUpkeep } from "./upkeep-jobs.ts";

const SWEEP_INTERVAL_MS = 60_000;

export async function startLoader(context: Context): Promise<void> {
  const { settings, files, health, loggedOnly, meter, closers, news } = context;
  await startSinks(context);
  const warehouse = closers.own(await openWarehouse(settings, files));
  const sweeper = new Sweeper(files, meterLoads(meter, files, warehouse, Date.now), Date.now);
  // A manifest that is set aside is logged by the sweep, and leaves the process ready while later ones load.
  const load = async (force: boolean) =>
    allDone(
      (await sweeper.loaders()).map((loader) =>
        loader.load({ force }).catch((error: unknown) => {
          if (!loader.hasLoadedNewest) throw error;
        }),
      ),
    );
  const sweep = async () => {
    const problems = await sweeper.sweep();
    if (problems.length > 0) throw new Error(problems.join(" "));
  };

  closers.add(() => load(true));
  const jobs = closers.own(await openJobs(settings));
  await jobs.every(
    "load",
    pollIntervalMs(settings),
    news.listen(() => health.watch("loader", () => load(false), LONG_JOB_STALL_MS)),
  );
  await jobs.every("sweep", SWEEP_INTERVAL_MS, () => loggedOnly.watch("sweep", sweep));
  await scheduleUpkeep(context, jobs, warehouse);
}
