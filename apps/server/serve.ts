import { Closers } from "../../libs/backends/closers.ts";
import { checkServerSettings, type ServerCommand } from "../../libs/settings/cluster-rules.ts";
import type { Settings } from "../../libs/settings/schema.ts";
import { adminCheck } from "../api/admin-token.ts";
import { buildHttp, closeHttp, listen } from "../api/http.ts";
import { metricsRoute } from "../api/metrics-route.ts";
import { startApi } from "./api-role.ts";
import { startChores } from "./chores.ts";
import { openContext, untilStopped } from "./context.ts";
import { lockDataFolder } from "./data-folder.ts";
import { keptAdminToken } from "./kept-admin-token.ts";
import { startLoader } from "./loader-role.ts";
import { meterProcess } from "./process-metrics.ts";
import { readinessOf } from "./readiness.ts";
import { PipelineThread } from "./thread.ts";
import { startWorkers } from "./worker-role.ts";

export interface ServeOptions {
  hasDemo: boolean;
  onReady: (server: { url: string; hasApi: boolean; madeAdminToken?: string }) => void;
  /** Resolves when it is time to flush and stop. */
  stopAsked: Promise<unknown>;
}

/** Runs one role, or all three for `start`, until it is asked to stop. */
export function serve(
  command: ServerCommand,
  settings: Settings,
  { hasDemo, onReady, stopAsked }: ServeOptions,
): Promise<void> {
  checkServerSettings(command, settings);
  return Closers.during(async (closers) => {
    if (!settings.kafka) closers.add(await lockDataFolder(settings.data));
    const context = await openContext(settings, closers);
    const adminToken = settings.adminToken ?? (await keptAdminToken(settings.data));
    const threads =
      command === "start"
        ? [closers.own(new PipelineThread({ settings, hasLoader: true }, context.meter))]
        : [];
    await threads[0]?.started;

    let starting = [`${command} is starting`];
    const ofThreads = () => [readinessOf(context), ...threads.map((thread) => thread.readiness())];
    const problems = () => [...starting, ...ofThreads().flatMap((one) => one.problems)];
    const warnings = () => [...new Set(ofThreads().flatMap((one) => one.warnings))];
    meterProcess(context, command, problems);
    const hasApi = command === "start" || command === "api";
    const app = hasApi
      ? await startApi(context, { adminToken, hasDemo, problems, warnings })
      : buildHttp({ logger: context.logger, problems, warnings });
    if (!hasApi) metricsRoute(app, context.meter, adminCheck(adminToken));
    closers.add(() => closeHttp(app));
    // Before a worker joins its group, so that a port in use causes no rebalance.
    const url = await listen(app, settings.host, settings.port);
    if (!hasApi) await startChores(context, context.health);
    if (command === "worker") threads.push(...(await startWorkers(context)));
    if (command === "loader") await startLoader(context);
    starting = [];

    onReady({ url, hasApi, madeAdminToken: settings.adminToken === undefined ? adminToken : undefined });
    await untilStopped(context, Promise.race([stopAsked, ...threads.map((thread) => thread.ended)]));
  });
}
