import type { FastifyInstance } from "fastify";
import { UsageError } from "../../libs/errors/errors.ts";
import { MAX_ID_CHARS } from "../../libs/events/limits.ts";
import { liveQuery, mergeActivity, mergeLikelyBuyers, type LiveQuery } from "../../libs/live/live.ts";
import type { PipelineStatus } from "../../libs/live/pipeline-status.ts";
import type { PipelineAnswer } from "../../libs/live/pipeline.ts";
import type { Workers } from "../../libs/live/workers.ts";

export interface LiveParts {
  workers: Workers;
  pipeline: PipelineStatus;
  problems: () => string[];
  warnings: () => string[];
}

export function liveRoutes(app: FastifyInstance, { workers, pipeline, problems, warnings }: LiveParts): void {
  app.get("/api/live", async ({ query }) => mergeActivity(await workers.activity(parseQuery(query))));
  app.get("/api/live/buyers", async ({ query }) =>
    mergeLikelyBuyers(await workers.likelyBuyers(parseQuery(query))),
  );
  app.get("/api/pipeline", async (): Promise<PipelineAnswer> => {
    const { answers } = await workers.readings(null);
    return { problems: [...problems(), ...warnings()], ...(await pipeline.read(answers.flat())) };
  });
}

function parseQuery(query: unknown): LiveQuery {
  const { data } = liveQuery.safeParse(query);
  if (!data) throw new UsageError(`This takes only one site, of up to ${MAX_ID_CHARS} characters.`);
  return data;
}
