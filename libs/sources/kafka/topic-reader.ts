import type { Cluster, Kafka } from "kafkajs";
import { messageOf } from "../../errors/errors.ts";
import { createClient, type KafkaAccess } from "../../log/kafka/client.ts";
import { addCodecs } from "./codecs.ts";
import { committedMessages, type RawPartition } from "./committed.ts";

const REQUEST_TIMEOUT_MS = 15_000;
/** Also how soon an added partition is noticed. */
const METADATA_MAX_AGE_MS = 1000;
const READ_COMMITTED = 1;
/** A larger batch still comes, when its partition is the first of a reply. */
const MAX_PARTITION_BYTES = 256 * 1024;
const MAX_FETCH_BYTES = 4 * 1024 * 1024;
export const [EARLIEST, LATEST] = [-2, -1];

export interface TopicMessage {
  offset: number;
  bytes: Buffer;
  arrivalMs: number;
}

export interface Fetch {
  partition: number;
  messages: TopicMessage[];
  nextOffset: number;
  isAtEnd: boolean;
}

export class MissingTopic extends Error {}
export class OutOfRange extends Error {}

/**
 * Fetches from given offsets, in no consumer group: Tidemark keeps the positions, and must choose which partition
 * to read next. kafkajs's consumer allows neither, so this uses the layer below it.
 */
export class TopicReader {
  readonly topic: string;
  readonly #brokers: string;
  readonly #cluster: Cluster;

  constructor(access: KafkaAccess, topic: string) {
    addCodecs();
    this.topic = topic;
    this.#brokers = access.brokers.join();
    this.#cluster = clusterOf(createClient(access, REQUEST_TIMEOUT_MS));
  }

  clusterId(): Promise<string> {
    return this.#asking(async () => {
      await this.#cluster.connect();
      const { clusterId } = (await this.#cluster.metadata()) as { clusterId?: string };
      return clusterId ?? this.#brokers;
    });
  }

  partitions(): Promise<number[]> {
    return this.#asking(async () => {
      await this.#cluster.connect();
      await this.#cluster.addTargetTopic(this.topic);
      await this.#cluster.refreshMetadataIfNecessary();
      const found = this.#cluster.findTopicPartitionMetadata(this.topic);
      return found.map(({ partitionId }) => partitionId).sort((a, b) => a - b);
    });
  }

  /** The first offset of each at or after a time, `EARLIEST` or `LATEST`. It is -1 where there is none. */
  offsetsAt(fromTimestamp: number, numbers: number[]): Promise<Map<number, number>> {
    return this.#asking(async () => {
      const partitions = numbers.map((partition) => ({ partition }));
      const [found] = await this.#cluster.fetchTopicsOffset([
        { topic: this.topic, partitions, fromTimestamp },
      ]);
      return new Map(found?.partitions.map(({ partition, offset }) => [partition, Number(offset)]));
    });
  }

  /** Does not wait for more to come. */
  fetch(offsets: ReadonlyMap<number, number>): Promise<Fetch[]> {
    const { topic } = this;
    const fromLeader = async ([nodeId, numbers]: [string, number[]]) => {
      const partitions = numbers.map((partition) => {
        return { partition, fetchOffset: String(offsets.get(partition)), maxBytes: MAX_PARTITION_BYTES };
      });
      const broker = await this.#cluster.findBroker({ nodeId });
      const limits = { isolationLevel: READ_COMMITTED, maxWaitTime: 0, maxBytes: MAX_FETCH_BYTES };
      const reply = (await broker.fetch({ ...limits, topics: [{ topic, partitions }] })) as {
        responses: { partitions: RawPartition[] }[];
      };
      return (reply.responses[0]?.partitions ?? []).map((raw) =>
        toFetch(offsets.get(raw.partition) ?? 0, raw),
      );
    };
    return this.#asking(async () => {
      const byLeader = this.#cluster.findLeaderForPartitions(topic, [...offsets.keys()]);
      return (await Promise.all(Object.entries(byLeader).map(fromLeader))).flat();
    });
  }

  close(): Promise<void> {
    return this.#cluster.disconnect();
  }

  #asking<Answer>(ask: () => Promise<Answer>): Promise<Answer> {
    return ask().catch((cause: unknown) => {
      const { type, name } = cause as { type?: string; name?: string };
      if (name === "KafkaJSOffsetOutOfRange")
        throw new OutOfRange(`An offset has left the topic ${this.topic}.`);
      if (type === "UNKNOWN_TOPIC_OR_PARTITION")
        throw new MissingTopic(`There is no topic ${this.topic} at ${this.#brokers}.`);
      throw new Error(
        `The topic ${this.topic} at ${this.#brokers} cannot be read (${messageOf(cause)}): check the brokers, and the TLS and SASL settings.`,
        { cause },
      );
    });
  }
}

function clusterOf(kafka: Kafka): Cluster {
  const factories = kafka as unknown as Record<symbol, (options: object) => Cluster>;
  const key = Object.getOwnPropertySymbols(kafka).find(({ description }) =>
    description?.endsWith("createCluster"),
  );
  const create = key && factories[key];
  if (!create) throw new Error("Tidemark needs kafkajs 2.2.4: install it again.");
  return create({
    metadataMaxAge: METADATA_MAX_AGE_MS,
    allowAutoTopicCreation: false,
    isolationLevel: READ_COMMITTED,
  });
}

function toFetch(offset: number, raw: RawPartition): Fetch {
  // A compacted batch ends past its last message.
  const last = raw.messages.at(-1)?.batchContext;
  const nextOffset = last ? Math.max(offset, Number(last.firstOffset) + last.lastOffsetDelta + 1) : offset;
  // A fetch begins with a whole batch.
  const wanted = committedMessages(raw).filter((message) => Number(message.offset) >= offset);
  const messages = wanted.map((message) => ({
    offset: Number(message.offset),
    bytes: message.value ?? Buffer.alloc(0),
    arrivalMs: Number(message.timestamp),
  }));
  return {
    partition: raw.partition,
    messages,
    nextOffset,
    isAtEnd: nextOffset >= Number(raw.lastStableOffset),
  };
}
