import type { FastifyInstance } from "fastify";
import { openWarehouse } from "../../libs/backends/backends.ts";
import { openBus } from "../../libs/backends/stream-parts.ts";
import { LIVE } from "../../libs/batches/names.ts";
import { requireRoom } from "../../libs/files/disk-room.ts";
import { PipelineStatus } from "../../libs/live/pipeline-status.ts";
import { askWorkers } from "../../libs/live/workers.ts";
import { LogWriter } from "../../libs/log/log-writer.ts";
import { toEveryPartition } from "../../libs/log/log.ts";
import { encodeBatch } from "../../libs/log/record.ts";
import { ModelStore } from "../../libs/model-store/model-store.ts";
import { reportParts } from "../../libs/reports/reports.ts";
import { AnonymousIds } from "../api/anonymous.ts";
import { buildApi, type ApiParts } from "../api/api.ts";
import { DISK_TASK, LOG_TASK } from "../api/collect.ts";
import { CHORE_INTERVAL_MS, startChores } from "./chores.ts";
import type { Context } from "./context.ts";
import { openStreamLog, stoppingOnReset, watchEnds } from "./stream-log.ts";

export type ApiOptions = Pick<ApiParts, "adminToken" | "hasDemo" | "problems" | "warnings">;

export async function startApi(context: Context, options: ApiOptions): Promise<FastifyInstance> {
  const { settings, files, state, logger, health, loggedOnly, meter, closers, clock } = context;
  const log = await openStreamLog(context, LIVE);
  const warehouse = closers.own(await openWarehouse(settings, files));
  const anonymousIds = new AnonymousIds(state);

  // Without the state a node still takes every event but an anonymous one, and so stays ready.
  const chores = await startChores(context, loggedOnly);
  await chores.every("salt", CHORE_INTERVAL_MS, () =>
    loggedOnly.watch("salt", () => anonymousIds.refresh(clock.read().nowMs)),
  );
  // A node that is not ready gets no requests, so something else has to notice that the log is back.
  const nothing = encodeBatch({ clockMs: 0, events: [], rejects: [] }).flatMap((value) =>
    toEveryPartition(log, value),
  );
  const checkEnds = watchEnds(log, files, LIVE);
  const probe = async () => {
    await stoppingOnReset(context, LIVE, checkEnds());
    if (health.isFailing(LOG_TASK)) await log.append(nothing);
  };
  await chores.every("probe", CHORE_INTERVAL_MS, () => health.watch(LOG_TASK, probe));
  if (!settings.kafka) {
    const checkRoom = () => health.watch(DISK_TASK, () => requireRoom(settings.data));
    await checkRoom();
    await chores.every("disk", CHORE_INTERVAL_MS, checkRoom);
  }

  const sites =
    options.hasDemo && settings.sites ? new Map([["demo", []], ...settings.sites]) : settings.sites;
  const reports = reportParts(warehouse, files, settings);
  return buildApi({
    ...settings,
    ...options,
    sites,
    writer: new LogWriter(log),
    anonymousIds,
    health,
    logger,
    meter,
    reports,
    models: new ModelStore(files, state),
    workers: await askWorkers(closers.own(await openBus(settings))),
    pipeline: new PipelineStatus(files, warehouse),
    clock,
    now: Date.now,
  });
}
