import type { FastifyInstance } from "fastify";
import type { Meter } from "../../libs/metrics/meter.ts";
import { modelSamples } from "../../libs/metrics/models.ts";
import { sample } from "../../libs/metrics/sample.ts";
import type { ReportParts } from "../../libs/reports/reports.ts";
import { adminCheck, requireAdmin } from "./admin-token.ts";
import { collectRoutes, type CollectParts } from "./collect.ts";
import { buildHttp, excuseSlowAnswer, type HttpParts } from "./http.ts";
import { liveRoutes, type LiveParts } from "./live-routes.ts";
import { metricsRoute } from "./metrics-route.ts";
import { modelRoutes, type ModelParts } from "./model-routes.ts";
import { openApiRoute } from "./openapi.ts";
import { reportRoutes } from "./report-routes.ts";
import { dashboardRoutes, demoRoutes, snippetRoute } from "./static-routes.ts";

export interface ApiParts extends HttpParts, CollectParts, LiveParts, ModelParts {
  adminToken: string;
  hasDemo?: boolean;
  meter: Meter;
  reports: ReportParts;
}

export async function buildApi(parts: ApiParts): Promise<FastifyInstance> {
  const app = buildHttp(parts);
  const isAdmin = adminCheck(parts.adminToken);
  const { meter, models, writer } = parts;
  meter.onScrape("models", () => modelSamples(models));
  meter.onScrape("api", () => [sample("tidemark_events_accepted_total", {}, writer.eventsWritten)]);
  metricsRoute(app, meter, isAdmin);
  snippetRoute(app);
  openApiRoute(app);
  dashboardRoutes(app);
  if (parts.hasDemo) demoRoutes(app);
  // Each scope keeps its hooks to itself: only the public route takes any content type, and the token guards all of the other.
  // Through a promise, because Fastify does not catch what a plugin throws, such as a wrong --geoip.
  await app.register((scope) => Promise.resolve().then(() => collectRoutes(scope, parts, isAdmin)));
  await app.register((scope, _options, done) => {
    scope.addHook("onRequest", requireAdmin(isAdmin));
    scope.addHook("onRequest", excuseSlowAnswer);
    reportRoutes(scope, parts.reports);
    liveRoutes(scope, parts);
    modelRoutes(scope, parts);
    done();
  });
  return app;
}
