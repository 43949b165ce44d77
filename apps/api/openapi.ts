import { createRequire } from "node:module";
import type { FastifyInstance } from "fastify";
import { z } from "zod";
import { likelyBuyersAnswer, liveAnswer, liveQuery } from "../../libs/live/live.ts";
import { pipelineAnswer } from "../../libs/live/pipeline.ts";
import { PREDICTIONS } from "../../libs/model/prediction.ts";
import { predictQuery } from "./model-routes.ts";
import { eventPaths, eventSchema } from "./openapi-events.ts";
import { dataGet, failure, json, publicGet, text } from "./openapi-parts.ts";
import { reportPaths } from "./openapi-reports.ts";

const PATH = "/api/openapi.json";

/** Public, because it holds no data. It is made when first asked for, so that no start waits for it. */
export function openApiRoute(app: FastifyInstance): void {
  let document: string | undefined;
  app.get(PATH, (_request, reply) =>
    reply
      .type("application/json")
      .header("access-control-allow-origin", "*")
      .send((document ??= JSON.stringify(openApiDocument()))),
  );
}

function openApiDocument() {
  const { version, description } = createRequire(import.meta.url)("tidemark/package.json") as Record<
    string,
    string
  >;
  return {
    openapi: "3.1.0",
    info: { title: "Tidemark", version, description },
    // Relative to this document, so it also holds behind a proxy that adds a prefix.
    servers: [{ url: ".." }],
    security: [{ adminToken: [] }],
    paths: { ...eventPaths(), ...reportPaths(), ...livePaths(), ...servicePaths() },
    components: {
      schemas: { Event: eventSchema() },
      securitySchemes: { adminToken: { type: "http", scheme: "bearer", description: "The --admin-token." } },
    },
  };
}

function livePaths() {
  const predicted = {
    200: json("For the visitor's latest open session.", PREDICTIONS.answer.element),
    404: failure("The visitor has no open session."),
    503: failure("Not every worker has answered. Ask again."),
  };
  const fromMemory = (schema: z.ZodType) => ({ 200: json("From the workers' memory.", schema) });
  return {
    "/api/predict": dataGet("predict", "What a visitor is likely to do.", predicted, predictQuery.shape),
    "/api/live": dataGet("live", "Visitors and events now.", fromMemory(liveAnswer), liveQuery.shape),
    "/api/live/buyers": dataGet(
      "likelyBuyers",
      "Who is about to buy.",
      fromMemory(likelyBuyersAnswer),
      liveQuery.shape,
    ),
    "/api/pipeline": dataGet("pipeline", "How far each stream has come.", {
      200: json("The streams and the imports.", pipelineAnswer),
    }),
  };
}

function servicePaths() {
  const ok = z.object({ status: z.literal("ok") });
  const warnings = z.array(z.string()).optional();
  return {
    "/metrics": dataGet("metrics", "Metrics.", { 200: text("In Prometheus's text format.", "text/plain") }),
    "/healthz": publicGet("health", "Whether the process is alive.", { 200: json("It is.", ok) }),
    "/readyz": publicGet("readiness", "Whether it takes events and is making progress.", {
      200: json(
        "It is ready. `warnings` names what fails all the same, such as a source.",
        ok.extend({ warnings }),
      ),
      503: json("It is not.", z.object({ status: z.string(), problems: z.array(z.string()), warnings })),
    }),
    "/t.js": publicGet("snippet", "The browser snippet.", { 200: text("The script.", "text/javascript") }),
    "/": publicGet("dashboard", "The dashboard.", { 200: text("It asks for the token.", "text/html") }),
    [PATH]: publicGet("openApi", "This document.", { 200: json("OpenAPI 3.1.", z.looseObject({})) }),
  };
}
