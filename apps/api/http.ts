import type { AddressInfo } from "node:net";
import Fastify, { type FastifyError, type FastifyInstance, type onRequestHookHandler } from "fastify";
import { hasCode, UsageError } from "../../libs/errors/errors.ts";
import type { Logger } from "../../libs/health/logger.ts";

/** The time that a client has to send a whole request. */
const PATIENCE_MS = 30_000;
const CLOSE_GRACE_MS = 5000;

export interface HttpParts {
  logger: Logger;
  /** What keeps this process from being ready. */
  problems: () => string[];
  /** What is failing, and yet leaves it ready. */
  warnings: () => string[];
  trustProxy?: string[];
  patienceMs?: number;
}

/** What every role serves: health checks, and errors as JSON. */
export function buildHttp(parts: HttpParts): FastifyInstance {
  const { logger, trustProxy, patienceMs = PATIENCE_MS } = parts;
  // Fastify's own log stays off, because it would hold visitors' addresses.
  const app = Fastify({
    trustProxy,
    return503OnClosing: false,
    requestTimeout: patienceMs,
    // Node swaps the two if that for the headers, a minute by default, is the longer.
    http: { headersTimeout: patienceMs, connectionsCheckingInterval: Math.ceil(patienceMs / 6) },
    // For a connection on which nothing moves, as when its answer is not read.
    connectionTimeout: 2 * patienceMs,
  });

  app.get("/healthz", () => ({ status: "ok" }));
  app.get("/readyz", (_request, reply) => {
    const [problems, warnings] = [parts.problems(), parts.warnings()];
    const warned = warnings.length > 0 && { warnings };
    if (problems.length === 0) return reply.send({ status: "ok", ...warned });
    return reply
      .code(503)
      .header("retry-after", "1")
      .send({ status: "not ready", problems, ...warned });
  });
  app.setNotFoundHandler((_request, reply) =>
    reply.code(404).send({ error: "There is nothing here. Events go to POST /api/webevents." }),
  );
  app.setErrorHandler((error: FastifyError, request, reply) => {
    const status = error instanceof UsageError ? 400 : (error.statusCode ?? 500);
    if (status < 500) return reply.code(status).send({ error: error.message });
    logger.error({ route: request.routeOptions.url }, error.message);
    return reply.code(500).send({ error: "The server failed. Its log says why." });
  });
  return app;
}

/** For routes whose answer may take long to make: the client is not to blame until it has begun. */
export const excuseSlowAnswer: onRequestHookHandler = (_request, { raw }, done) => {
  raw.on("timeout", () => raw.headersSent && raw.destroy());
  done();
};

/** Gives the address to reach it at. */
export async function listen(app: FastifyInstance, host: string, port: number): Promise<string> {
  try {
    await app.listen({ host, port });
  } catch (error) {
    if (hasCode(error, "EADDRINUSE")) {
      throw new Error(`Port ${port} is in use: stop what is using it, or choose another with --port.`, {
        cause: error,
      });
    }
    if (hasCode(error, "EACCES")) {
      throw new Error(`This user may not listen on port ${port}: choose another with --port.`, {
        cause: error,
      });
    }
    if (!hasCode(error, "EADDRNOTAVAIL", "ENOTFOUND", "EAI_AGAIN", "EINVAL")) throw error;
    throw new UsageError(
      `--host ${host} is not an address of this machine: try 127.0.0.1, or 0.0.0.0 for all.`,
    );
  }
  const shownHost =
    host === "0.0.0.0" || host === "::" ? "localhost" : host.includes(":") ? `[${host}]` : host;
  return `http://${shownHost}:${(app.server.address() as AddressInfo).port}`;
}

/** Lets the requests in progress finish, but does not wait for a sender who has stalled. */
export async function closeHttp(app: FastifyInstance): Promise<void> {
  const idle = setInterval(() => app.server.closeIdleConnections(), 50);
  const all = setTimeout(() => app.server.closeAllConnections(), CLOSE_GRACE_MS);
  await app.close();
  clearInterval(idle);
  clearTimeout(all);
}
