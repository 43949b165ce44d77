import type { FastifyReply, FastifyRequest } from "fastify";
import type { Logger } from "../../libs/health/logger.ts";
import { refuse } from "./answer.ts";
import { RateLimit } from "./rate-limit.ts";
import { UnfinishedBodies } from "./unfinished-bodies.ts";
import type { Whereabouts } from "./whereabouts.ts";

export const ANY_TYPE = "application/octet-stream";

export interface AdmissionParts {
  logger: Logger;
  rateLimit: number;
  now: () => number;
}

/** Runs before the body is read, so a refusal costs little. */
export function admission({ rateLimit, logger, now }: AdmissionParts, whereabouts: Whereabouts) {
  const limit = new RateLimit(rateLimit);
  const bodies = new UnfinishedBodies();
  let hasWarned = false;
  return (request: FastifyRequest, reply: FastifyReply, done: () => void): void => {
    const { headers, ip } = request;
    // Beacons say text/plain and `curl -d` says it is a form, so the declared type decides nothing.
    headers["content-type"] = ANY_TYPE;
    if (
      !hasWarned &&
      (headers["x-forwarded-for"] ?? headers.forwarded) &&
      !whereabouts.isFromTrustedProxy(request.raw)
    ) {
      hasWarned = true;
      logger.warn(
        {},
        "A forwarded address was ignored, so visitors behind that proxy share one anonymous id and rate limit. If the proxy is yours, name it in --trust-proxy and have it send X-Forwarded-For.",
      );
    }
    if (!limit.allows(ip, now()))
      return refuse(reply, 429, `One address may send at most ${rateLimit} requests a second.`);
    bodies.watch(request, reply);
    done();
  };
}
