import type { Jobs } from "../../libs/jobs/jobs.ts";
import { TimerJobs } from "../../libs/jobs/timer-jobs.ts";
import { ModelStore } from "../../libs/model-store/model-store.ts";
import type { Models } from "../../libs/model/models.ts";
import { Trainer } from "../trainer/trainer.ts";
import { pollIntervalMs, type Context } from "./context.ts";

/** Models change at most once a flush, so they are looked at less often than manifests. */
const POLLS_PER_LOOK = 5;

export interface Modelling {
  /** For the rules of every stream's engines. */
  models: Models;
  /** Shares the training out among the workers. */
  trainOn(jobs: Jobs): Promise<void>;
}

/** Call it before the publishers are opened, so that on a stop it learns what they publish last. */
export async function startModelling(context: Context): Promise<Modelling> {
  const { settings, files, state, logger, loggedOnly, closers, news } = context;
  const intervalMs = POLLS_PER_LOOK * pollIntervalMs(settings);
  const models = new ModelStore(files, state);
  // Counting goes on with older weights, so a failure here leaves the process ready.
  const refresh = () => loggedOnly.watch("models", () => models.refresh());
  await refresh();
  await closers.own(new TimerJobs()).every("models", intervalMs, news.listen(refresh));

  const snapshotIntervalMs = settings.redis ? settings.snapshotIntervalMs : Infinity;
  const { maxModels } = settings;
  const trainer = new Trainer({
    files,
    state,
    store: models,
    logger,
    maxModels,
    snapshotIntervalMs,
    now: Date.now,
  });
  const train = () =>
    loggedOnly.watch("trainer", async () => {
      if (await trainer.train()) news.ring();
    });
  closers.add(train);
  return { models, trainOn: (jobs) => jobs.every("train", intervalMs, news.listen(train)) };
}
