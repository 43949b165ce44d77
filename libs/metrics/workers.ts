import type { Answering } from "../live/workers.ts";
import type { Meter } from "./meter.ts";
import { sample, type Sample } from "./sample.ts";

/** `workers` holds one for each stream that this thread works on. */
export function meterWorkers(meter: Meter, workers: ReadonlySet<Answering>, now: () => number): void {
  meter.onScrape("engines", () => [...workers].flatMap((worker) => engineSamples(worker, now())));
  // Apart, because only this has to ask the log.
  meter.onScrape("log", () =>
    Promise.all(
      Array.from(workers, async (worker) =>
        sample("tidemark_log_lag_records", { stream: worker.stream }, await worker.lagRecords()),
      ),
    ),
  );
}

function engineSamples(worker: Answering, nowMs: number): Sample[] {
  const [labels, engines] = [{ stream: worker.stream }, worker.engines()];
  // A clock that has not started stands at zero.
  const clocks = engines.map(({ clock }) => clock).filter(({ clockMs }) => clockMs > 0);
  const sessions = engines.reduce((sum, { visits }) => sum + visits.size, 0);
  return [
    ...worker.commits.samples(),
    sample("tidemark_partitions_owned", labels, engines.length),
    sample("tidemark_open_sessions", labels, sessions),
    ...clocks.map(({ clockMs, latenessMs }) =>
      sample("tidemark_watermark_age_seconds", labels, (nowMs - clockMs + latenessMs) / 1000),
    ),
  ];
}
