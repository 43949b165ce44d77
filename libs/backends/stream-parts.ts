// Chooses the log, state, jobs and bus from the settings: embedded, or Kafka, Redis and BullMQ.
import { join } from "node:path";
import { LIVE } from "../batches/names.ts";
import { checkShape, EMBEDDED_LOG, settleShape, type StreamShape } from "../batches/stream.ts";
import type { Bus } from "../bus/bus.ts";
import { ThreadBus } from "../bus/thread-bus.ts";
import { UsageError } from "../errors/errors.ts";
import type { Files } from "../files/files.ts";
import type { Jobs } from "../jobs/jobs.ts";
import { TimerJobs } from "../jobs/timer-jobs.ts";
import type { Log } from "../log/log.ts";
import { DEFAULT_WINDOW_MS, type Settings } from "../settings/schema.ts";
import { shortDigestOf } from "../sources/digest.ts";
import type { State } from "../state/state.ts";
import { kafkaAccessOf } from "./kafka-access.ts";

export const DEFAULT_KAFKA_PARTITIONS = 12;

/** What stands for a stream in the names of topics, groups and queues, which cannot hold an address. */
export function labelOf(stream: string): string {
  return stream === LIVE ? LIVE : `source-${shortDigestOf(stream)}`;
}

function topicOf(settings: Settings, stream: string): string {
  return `${settings.namespace}.${labelOf(stream)}`;
}

/** Also proves, through the state that they do share, that all processes have the same files. */
export async function settleLiveShape(settings: Settings, files: Files, state: State): Promise<StreamShape> {
  const { kafka, namespace, windowMs, partitions } = settings;
  const asked = { windowMs, partitions, log: kafka ? `kafka:${topicOf(settings, LIVE)}` : EMBEDDED_LOG };
  const defaults = { windowMs: DEFAULT_WINDOW_MS, partitions: kafka ? DEFAULT_KAFKA_PARTITIONS : 1 };
  const shape = await settleShape(files, LIVE, asked, defaults);
  const first = JSON.parse(await state.settle(`shape:${LIVE}`, JSON.stringify(shape))) as StreamShape;
  checkShape(LIVE, first, asked);
  if (first.id === shape.id) return shape;
  throw new UsageError(
    kafka
      ? `The other processes of ${namespace} use other files: give all the same --files, or start anew with another --namespace.`
      : "The state under --data belongs to other files: give the --files that it ran with, or start anew with other --data.",
  );
}

export async function openLog(settings: Settings, stream: string, { partitions }: StreamShape): Promise<Log> {
  const { kafka } = settings;
  if (!kafka) {
    const { LmdbLog } = await import("../log/lmdb-log.ts");
    return new LmdbLog(join(settings.data, "log"), stream, partitions, { maxBytes: settings.maxBacklog });
  }
  const { KafkaLog } = await import("../log/kafka/kafka-log.ts");
  return KafkaLog.open({
    ...kafkaAccessOf(settings, kafka),
    topic: topicOf(settings, stream),
    partitions,
    replication: settings.replication,
    group: `${stream === LIVE ? settings.namespace : topicOf(settings, stream)}.workers`,
    sessionTimeoutMs: settings.kafkaSessionTimeoutMs,
  });
}

export async function openState({ redis, namespace, data }: Settings): Promise<State> {
  if (redis) return (await import("../state/redis-state.ts")).RedisState.open(redis, namespace);
  const { LmdbState } = await import("../state/lmdb-state.ts");
  return new LmdbState(join(data, "state"));
}

export async function openJobs({ redis, namespace }: Settings): Promise<Jobs> {
  return redis ? (await import("../jobs/bullmq-jobs.ts")).BullmqJobs.open(redis, namespace) : new TimerJobs();
}

export async function openBus({ redis, namespace, data }: Settings): Promise<Bus> {
  return redis ? (await import("../bus/redis-bus.ts")).RedisBus.open(redis, namespace) : new ThreadBus(data);
}
