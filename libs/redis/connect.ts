import { isIP } from "node:net";
import { Redis, type RedisOptions } from "ioredis";
import { messageOf } from "../errors/errors.ts";

const MAX_RECONNECT_MS = 1000;
/** Well over the ten seconds for which BullMQ blocks. */
const MAX_SILENCE_MS = 30_000;

/** Fails at once if Redis cannot be used now; from then on it reconnects for ever. */
export async function connectRedis(
  url: string,
  options: Pick<RedisOptions, "maxRetriesPerRequest" | "commandTimeout">,
  maxSilenceMs = MAX_SILENCE_MS,
): Promise<Redis> {
  const { protocol, hostname, host } = new URL(url);
  const isNamed = !isIP(hostname.replace(/^\[|\]$/g, ""));
  const redis = new Redis(url, {
    lazyConnect: true,
    retryStrategy: (tries) => Math.min(100 * tries, MAX_RECONNECT_MS),
    // After a failover the old primary keeps its connections, as a replica or in silence. Only a new one finds the new.
    reconnectOnError: (error) => error.message.includes("READONLY"),
    socketTimeout: maxSilenceMs,
    // ioredis sends no server name, by which a shared endpoint picks the database.
    ...(protocol === "rediss:" && isNamed && { tls: { servername: hostname } }),
    ...options,
  });
  let cause: unknown;
  // A failure reaches whoever sent a command.
  redis.on("error", (error) => (cause = error));
  try {
    await redis.connect();
    await redis.ping();
    return redis;
  } catch (error) {
    redis.disconnect();
    // The host only, because the URL may hold a password.
    throw new Error(`Redis at ${host} cannot be used (${messageOf(cause ?? error)}): check --redis.`, {
      cause: error,
    });
  }
}

/** ioredis's own messages speak of its options, and do not say that they are about Redis. */
export function namingFailures(redis: Redis): Redis {
  const send = redis.sendCommand.bind(redis);
  redis.sendCommand = (command, stream) => {
    const reply = Promise.resolve(send(command, stream)).catch((error: unknown) => {
      const cause = error instanceof Error && error.name === "ReplyError" ? error.message : "no answer";
      throw new Error(`Redis cannot be used (${cause}): check that it is running and has memory.`, {
        cause: error,
      });
    });
    // ioredis resends commands through here too, and drops what that gives.
    reply.catch(() => undefined);
    return reply;
  };
  return redis;
}
