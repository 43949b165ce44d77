import { MessageChannel } from "node:worker_threads";
import { expect, test } from "vitest";
import { closedAfterTest } from "../../test/support/folders.ts";
import { seriesIn } from "../../test/support/metrics.ts";
import { Health } from "../health/health.ts";
import { exposition } from "./exposition.ts";
import { MAX_SERIES_PER_METRIC, Meter } from "./meter.ts";
import { observe, sample } from "./sample.ts";
import { taskSamples } from "./tasks.ts";
import { answerScrapes, scrapeThread } from "./threads.ts";

const LIVE = { stream: "live" };
const scrape = async (meter: Meter) => seriesIn(exposition(await meter.scrape()));

test("a histogram's buckets hold what is up to their bounds", async () => {
  const meter = new Meter();
  for (const seconds of [0.25, 0.5, 1000]) observe(meter.series("tidemark_load_seconds", {}), seconds);
  expect(await scrape(meter)).toMatchObject({
    'tidemark_load_seconds_bucket{le="0.1"}': 0,
    'tidemark_load_seconds_bucket{le="0.25"}': 1,
    'tidemark_load_seconds_bucket{le="600"}': 2,
    'tidemark_load_seconds_bucket{le="+Inf"}': 3,
    tidemark_load_seconds_sum: 1000.75,
    tidemark_load_seconds_count: 3,
  });
});

test("past the bound, new labels share one series and nothing goes uncounted", async () => {
  const meter = new Meter();
  for (let n = 0; n < 1000; n++)
    meter.series("tidemark_rejects_total", { ...LIVE, reason: `${n} ${"x".repeat(5000)}` }).value++;
  const series = await scrape(meter);
  expect(Object.keys(series).filter((key) => key.length < 300)).toHaveLength(MAX_SERIES_PER_METRIC + 1);
  expect(series['tidemark_rejects_total{stream="(other)",reason="(other)"}']).toBe(
    1000 - MAX_SERIES_PER_METRIC,
  );
});

test("threads add up, but an age is the worst of them", async () => {
  const [main, thread] = [1, 2].map((n) => {
    const meter = new Meter();
    observe(meter.series("tidemark_checkpoint_seconds", LIVE), n);
    meter.onScrape("engines", () => [
      sample("tidemark_open_sessions", LIVE, 10 * n),
      sample("tidemark_watermark_age_seconds", LIVE, 100 * n),
    ]);
    return meter;
  });
  const { port1, port2 } = new MessageChannel();
  scrapeThread(main, closedAfterTest(port1));
  answerScrapes(thread, port2);
  const expected = {
    'tidemark_checkpoint_seconds_count{stream="live"}': 2,
    'tidemark_checkpoint_seconds_sum{stream="live"}': 3,
    'tidemark_open_sessions{stream="live"}': 30,
    'tidemark_watermark_age_seconds{stream="live"}': 200,
  };
  expect([await scrape(main), await scrape(main)]).toMatchObject([expected, expected]);
});

test("a part that hangs is named and asked once, and loses its gauges but not its counters", async () => {
  const meter = new Meter();
  const answer = [
    sample("tidemark_open_sessions", LIVE, 5),
    sample("tidemark_events_processed_total", LIVE, 7),
  ];
  let reads = 0;
  meter.onScrape("engines", () => (reads++ === 0 ? answer : new Promise(() => {})), 1);
  expect(await scrape(meter)).toMatchObject({ 'tidemark_scrape_failing{part="engines"}': 0 });
  const expected = {
    'tidemark_events_processed_total{stream="live"}': 7,
    'tidemark_scrape_failing{part="engines"}': 1,
  };
  expect([await scrape(meter), await scrape(meter), reads]).toEqual([expected, expected, 2]);
});

test("a task shows its rounds, its failures and how long it has hung", async () => {
  let nowMs = 0;
  const health = new Health({ error: () => {} }, () => nowMs);
  await health.watch("upkeep", async () => {});
  await health.watch("upkeep", () => Promise.reject(new Error("no disk")));
  void health.watch("upkeep", () => new Promise(() => {}));
  nowMs = 90_000;
  expect(seriesIn(exposition(taskSamples(health)))).toEqual({
    'tidemark_task_rounds_total{task="upkeep"}': 2,
    'tidemark_task_failures_total{task="upkeep"}': 1,
    'tidemark_task_failing{task="upkeep"}': 1,
    'tidemark_task_running_seconds{task="upkeep"}': 90,
  });
});
