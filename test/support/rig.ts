import { join } from "node:path";
import { buildApi } from "../../apps/api/api.ts";
import { AnonymousIds } from "../../apps/api/anonymous.ts";
import { Loader } from "../../apps/loader/loader.ts";
import { Trainer } from "../../apps/trainer/trainer.ts";
import { Publisher } from "../../apps/worker/publisher.ts";
import { createTicker } from "../../apps/worker/ticker.ts";
import { Worker } from "../../apps/worker/worker.ts";
import { ThreadBus } from "../../libs/bus/thread-bus.ts";
import { LiveClock } from "../../libs/clock/live-clock.ts";
import { FolderFiles } from "../../libs/files/folder-files.ts";
import { Health } from "../../libs/health/health.ts";
import { PipelineStatus } from "../../libs/live/pipeline-status.ts";
import { askWorkers, answerForWorkers } from "../../libs/live/workers.ts";
import { LmdbLog } from "../../libs/log/lmdb-log.ts";
import { LogWriter } from "../../libs/log/log-writer.ts";
import { Meter } from "../../libs/metrics/meter.ts";
import { ModelStore } from "../../libs/model-store/model-store.ts";
import { reportParts } from "../../libs/reports/reports.ts";
import { LmdbState } from "../../libs/state/lmdb-state.ts";
import { ParquetWarehouse } from "../../libs/warehouse/parquet/parquet-warehouse.ts";
import { rowsOf } from "../../libs/warehouse/warehouse.ts";
import { at } from "./drive.ts";
import { closedAfterTest, scratchFolder } from "./folders.ts";

export const RULES = {
  ...{ stream: "live", partitions: 3, windowMs: 300_000, latenessMs: 300_000, gapMs: 1_800_000 },
  ...{ maxSites: 100, maxEventTypes: 100, maxPages: 100 },
};
export const ADMIN = { authorization: "Bearer secret" };

/** The real API, worker, publisher and loader on the embedded parts, moved by hand. It is 10:00 at first. */
export async function rig(settings = {}) {
  const folder = scratchFolder();
  const logged = [];
  const write = (_fields, message) => logged.push(message);
  const logger = { info: write, warn: write, error: write };
  let nowMs = at("10:00");
  let jumpedMs = 0;
  const now = () => nowMs + jumpedMs;
  const clock = new LiveClock({ wallMs: now, uptimeMs: () => nowMs }, logger, RULES.latenessMs);

  const files = new FolderFiles(join(folder, "files"));
  const log = closedAfterTest(
    new LmdbLog(join(folder, "log"), "live", RULES.partitions, {
      idleWaitMs: 0,
      maxBytes: settings.maxBacklog,
    }),
  );
  const state = closedAfterTest(new LmdbState(join(folder, "state")));
  const warehouse = closedAfterTest(new ParquetWarehouse(join(folder, "warehouse"), files));
  const models = new ModelStore(files, state);
  const [asking, answering] = [0, 1].map(() => closedAfterTest(new ThreadBus(folder)));
  const { recent, workers } = await answerForWorkers(answering, now);
  const meter = new Meter();
  const parts = {
    log,
    state,
    files,
    logger,
    rules: { ...RULES, models, recent },
    flushIntervalMs: 10_000,
    now,
  };
  const [worker, publisher] = [new Worker(parts, await log.subscribe()), new Publisher(parts)];
  workers.add(worker);
  const trainer = new Trainer({ ...parts, store: models, maxModels: 3, snapshotIntervalMs: 0 });
  const loader = new Loader(files, warehouse, "live", now);
  const [writer, health] = [new LogWriter(log), new Health(logger)];
  const tick = createTicker(RULES, log, clock.believedMs);
  await tick();

  const api = closedAfterTest(
    await buildApi({
      ...{
        writer,
        health,
        meter,
        logger,
        now,
        clock,
        adminToken: "secret",
        rateLimit: 200,
        anonymousIds: new AnonymousIds(state),
      },
      ...{
        problems: () => health.problems(),
        warnings: () => [],
        models,
        workers: await askWorkers(asking),
        pipeline: new PipelineStatus(files, warehouse),
        reports: { ...reportParts(warehouse, files, { sessionGapMs: 1 }), now },
        ...settings,
      },
    }),
  );

  async function flush() {
    await worker.flush(() => false);
    await publisher.publish({ force: true });
    await loader.load({ force: true });
  }

  return {
    ...{ folder, api, parts, files, log, state, worker, publisher, trainer, models, logged, flush },
    warehouse,
    /** Moves the clock and sends no tick. */
    skipTo: (time: string | number) => void (nowMs = at(time)),
    /** Sets the wall clock this far from the true time, which `skipTo` and `setClock` move. */
    async setWallClockOff(byMs: number) {
      jumpedMs = byMs;
      await tick();
    },
    async setClock(time: string | number) {
      nowMs = at(time);
      await tick();
    },
    post(body: unknown, request = {}) {
      const payload = typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body);
      const headers = { "content-type": "application/json", ...request.headers };
      return api.inject({ method: "POST", url: "/api/webevents", payload, ...request, headers });
    },
    async sql(sql: string) {
      await flush();
      return rowsOf(await warehouse.query({ sql }));
    },
    async report(name: string, query = {}) {
      await flush();
      return (await api.inject({ url: `/api/reports/${name}`, query, headers: ADMIN })).json();
    },
  };
}
