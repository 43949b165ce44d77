// The questions that only the workers can answer, because they alone hold the open sessions.
import type { Bus } from "../bus/bus.ts";
import { answerQuestions, openQuestions } from "../bus/questions.ts";
import type { Engine } from "../engine/engine.ts";
import { within } from "../health/within.ts";
import type { CommitMeter } from "../metrics/commits.ts";
import { PREDICTIONS } from "../model/prediction.ts";
import { ACTIVITY, LIKELY_BUYERS } from "./live.ts";
import { countVisitors, likelyBuyers } from "./open-sessions.ts";
import { READINGS, type Reading } from "./pipeline.ts";
import { RecentEvents } from "./recent-events.ts";

/** A log that is down must not hold back the rest of the answer. */
const MAX_LAG_WAIT_MS = 1500;

/** One stream's worker. */
export interface Answering {
  readonly stream: string;
  readonly commits: CommitMeter;
  engines(): Engine[];
  lagRecords(): Promise<number>;
}

export interface Answerer {
  /** For the rules of every stream's engines. */
  recent: RecentEvents;
  workers: Set<Answering>;
}

export type Workers = Awaited<ReturnType<typeof askWorkers>>;

export async function askWorkers(bus: Bus) {
  return {
    predictions: await openQuestions(bus, PREDICTIONS),
    activity: await openQuestions(bus, ACTIVITY),
    likelyBuyers: await openQuestions(bus, LIKELY_BUYERS),
    readings: await openQuestions(bus, READINGS),
  };
}

export async function answerForWorkers(bus: Bus, now: () => number): Promise<Answerer> {
  const [recent, workers] = [new RecentEvents(), new Set<Answering>()];
  const engines = () => [...workers].flatMap((worker) => worker.engines());
  await answerQuestions(bus, PREDICTIONS, (question) =>
    engines().flatMap((engine) => engine.visits.explain(question)),
  );
  await answerQuestions(bus, ACTIVITY, ({ site }) => ({
    visitors: countVisitors(engines(), site, now()),
    events: recent.of(site),
  }));
  await answerQuestions(bus, LIKELY_BUYERS, ({ site }) => likelyBuyers(engines(), site, now()));
  await answerQuestions(bus, READINGS, async () =>
    (await Promise.all(Array.from(workers, readingOf))).flat(),
  );
  return { recent, workers };
}

async function readingOf(worker: Answering): Promise<Reading[]> {
  const clocks = worker.engines().map((engine) => engine.clock);
  if (clocks.length === 0) return [];
  return [
    {
      stream: worker.stream,
      partitions: clocks.length,
      lagRecords: await within(MAX_LAG_WAIT_MS, "", worker.lagRecords()).catch(() => null),
      watermarkMs: Math.min(...clocks.map(({ clockMs, latenessMs }) => clockMs - latenessMs)),
      horizonMs: Math.min(...clocks.map(({ horizonMs }) => horizonMs)),
    },
  ];
}
