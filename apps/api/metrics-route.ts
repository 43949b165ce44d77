import type { FastifyInstance } from "fastify";
import { exposition, EXPOSITION_TYPE } from "../../libs/metrics/exposition.ts";
import type { Meter } from "../../libs/metrics/meter.ts";
import { observe, type Sample } from "../../libs/metrics/sample.ts";
import { requireAdmin, type AdminCheck } from "./admin-token.ts";

const NO_ROUTE = "(none)";

/** Serves `/metrics` behind the token, and counts the answers of every route of `app`. */
export function metricsRoute(app: FastifyInstance, meter: Meter, isAdmin: AdminCheck): void {
  countRequests(app, meter);
  app.get("/metrics", { onRequest: requireAdmin(isAdmin) }, async (_request, reply) =>
    reply.type(EXPOSITION_TYPE).send(exposition(await meter.scrape())),
  );
}

/** By the route's pattern, never by the path that was asked for. The series are kept, so a request makes no key. */
function countRequests(app: FastifyInstance, meter: Meter): void {
  const routes = new Map<string, { seconds: Sample; byStatus: Map<number, Sample> }>();
  app.addHook("onResponse", (request, { statusCode, elapsedTime }, done) => {
    const route = request.routeOptions.url ?? NO_ROUTE;
    let known = routes.get(route);
    if (!known) {
      known = { seconds: meter.series("tidemark_request_seconds", { route }), byStatus: new Map() };
      routes.set(route, known);
    }
    let answers = known.byStatus.get(statusCode);
    if (!answers) {
      answers = meter.series("tidemark_requests_total", { route, status: String(statusCode) });
      known.byStatus.set(statusCode, answers);
    }
    answers.value++;
    observe(known.seconds, elapsedTime / 1000);
    done();
  });
}
