import { setTimeout as sleep } from "node:timers/promises";
import type { Admin } from "kafkajs";
import { messageOf, UsageError } from "../../errors/errors.ts";
import { DAY_MS } from "../../events/time.ts";

/** kafkajs never splits a partition's batch, and a broker takes about a megabyte by default. */
export const MAX_BATCH_BYTES = 900_000;
/** One event can be a request's whole megabyte, and more once its numbers are quoted. */
const MAX_MESSAGE_BYTES = 4 * 1024 * 1024;
const MAX_DEFAULT_REPLICATION = 3;
const LEADER_POLLS = 100;

export interface TopicShape {
  topic: string;
  partitions: number;
  replication?: number;
  /** Keeps the last record of each key for ever, instead of all records for the broker's retention. */
  isCompacted?: boolean;
}

/** Makes the topic if it is missing, and waits until it takes writes. */
export async function ensureTopic(
  admin: Admin,
  shape: TopicShape,
  { takesAnyPartitions = false } = {},
): Promise<void> {
  const { topic, partitions } = shape;
  if (!(await admin.listTopics()).includes(topic)) await create(admin, shape);

  // On KRaft a new topic is not in the metadata at once, and kafkajs's own wait gives up on that.
  for (let polls = 1; ; polls++) {
    const found = await admin.fetchTopicMetadata({ topics: [topic] }).catch(() => undefined);
    const existing = found?.topics[0]?.partitions;
    if (existing && existing.length !== partitions && !takesAnyPartitions) {
      throw new UsageError(
        `The topic ${topic} has ${existing.length} partitions, and the stream cannot change to ${partitions}: give --partitions ${existing.length}, or start anew with another --namespace.`,
      );
    }
    // A leader is named before it is ready. Answering for offsets shows that it is.
    const isLed = existing?.every(({ leader }) => leader >= 0);
    if (isLed && (await offsetRanges(admin, topic).catch(() => undefined))) return;
    if (polls === LEADER_POLLS) throw new Error(`The topic ${topic} has a partition with no leader.`);
    await sleep(100);
  }
}

async function create(admin: Admin, shape: TopicShape): Promise<void> {
  const { topic, partitions, replication, isCompacted } = shape;
  const brokers = (await admin.describeCluster()).brokers.length;
  const replicationFactor = replication ?? Math.min(MAX_DEFAULT_REPLICATION, brokers);
  if (replicationFactor > brokers) {
    throw new UsageError(
      `--replication ${replicationFactor} needs as many brokers, and Kafka has ${brokers}.`,
    );
  }
  const config = {
    "max.message.bytes": MAX_MESSAGE_BYTES,
    // Without this, an acknowledgement by "all" replicas may be that of one.
    "min.insync.replicas": Math.max(1, Math.min(2, replicationFactor - 1)),
    // A broker that recompressed with snappy, lz4 or zstd would stop kafkajs for good.
    "compression.type": "producer",
    // By the sender's clock, Kafka 4 would refuse records an hour ahead, and retention remove at once those far behind.
    "message.timestamp.type": "LogAppendTime",
    "cleanup.policy": isCompacted ? "compact" : "delete",
    // Else the cleaner waits until half of the log is new, and a row with a tombstone may stay readable for years.
    ...(isCompacted && { "max.compaction.lag.ms": 7 * DAY_MS }),
  };
  const configEntries = Object.entries(config).map(([name, value]) => ({ name, value: String(value) }));
  await admin
    .createTopics({
      waitForLeaders: false,
      topics: [{ topic, numPartitions: partitions, replicationFactor, configEntries }],
    })
    .catch((error: unknown) => {
      const cause = error instanceof Error && "errors" in error ? (error.errors as unknown[])[0] : error;
      throw new Error(`The topic ${topic} could not be made: ${messageOf(cause)}`);
    });
}

/** For each partition, its first offset and the one after its last. */
export async function offsetRanges(admin: Admin, topic: string): Promise<{ start: number; end: number }[]> {
  const offsets = await admin.fetchTopicOffsets(topic).catch(kafkaFailed);
  return offsets
    .sort((a, b) => a.partition - b.partition)
    .map(({ low, high }) => ({ start: Number(low), end: Number(high) }));
}

export function kafkaFailed(error: unknown): never {
  throw new Error(`Kafka cannot be used (${messageOf(error)}): check the brokers.`, { cause: error });
}
