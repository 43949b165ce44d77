import type { Admin } from "kafkajs";
import { inBatches } from "../../tables/in-batches.ts";
import { createClient, type KafkaAccess } from "./client.ts";
import { Sender } from "./sender.ts";
import { ensureTopic, kafkaFailed, MAX_BATCH_BYTES, type TopicShape } from "./topic.ts";

const REQUEST_TIMEOUT_MS = 15_000;
/** A record's lengths, offset and time, at most. */
const RECORD_OVERHEAD_BYTES = 32;
const TOO_LARGE = ["MESSAGE_TOO_LARGE", "RECORD_LIST_TOO_LARGE"];
/** Past its `socket.request.max.bytes`, a broker hangs up instead of saying that a record is too large. */
const MAX_RECORD_BYTES = 64 * 1024 * 1024;

export interface KeyedRecord {
  key: string;
  /** Null is a tombstone. */
  value: string | null;
}

/**
 * Writes to topics at least once. It connects when first used, and can be used again after a failure.
 * Keys are spread over the partitions as by the Java client.
 */
export class TopicWriter {
  readonly #admin: Admin;
  readonly #sender: Sender;
  readonly #shape: Omit<TopicShape, "topic">;
  readonly #readyTopics = new Set<string>();

  /** `shape` is for the topics that it has to make. One that exists is taken as it is. */
  constructor(access: KafkaAccess, shape: Omit<TopicShape, "topic">) {
    const client = createClient(access, REQUEST_TIMEOUT_MS);
    this.#admin = client.admin();
    this.#sender = new Sender(client);
    this.#shape = shape;
  }

  /** Makes the topic if it is missing. `send` does so too. */
  async prepare(topic: string): Promise<void> {
    if (this.#readyTopics.has(topic)) return;
    await Promise.all([this.#admin.connect(), this.#sender.connect()]).catch(kafkaFailed);
    await ensureTopic(this.#admin, { ...this.#shape, topic }, { takesAnyPartitions: true });
    this.#readyTopics.add(topic);
  }

  /** Resolves once all in-sync replicas have every record, but for those it gives back: the topic takes none that large. */
  async send<Item extends KeyedRecord>(topic: string, records: readonly Item[]): Promise<Item[]> {
    await this.prepare(topic);
    const tooLarge: Item[] = [];
    try {
      for (const batch of inBatches(records, sizeOf, MAX_BATCH_BYTES)) {
        tooLarge.push(...(await this.#sendBatch(topic, batch)));
      }
      return tooLarge;
    } catch (error) {
      // It may have been deleted.
      this.#readyTopics.delete(topic);
      return kafkaFailed(error);
    }
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.#sender.disconnect(), this.#admin.disconnect()]);
  }

  /** Halves a batch that is too large, because a topic made by others may have any limit. */
  async #sendBatch<Item extends KeyedRecord>(topic: string, batch: Item[]): Promise<Item[]> {
    if (batch[0] && sizeOf(batch[0]) > MAX_RECORD_BYTES) return batch;
    try {
      const messages = batch.map(({ key, value }) => ({ key, value }));
      await this.#sender.send(topic, messages, REQUEST_TIMEOUT_MS);
      return [];
    } catch (error) {
      if (!isTooLarge(error)) throw error;
      if (batch.length === 1) return batch;
      const middle = batch.length >> 1;
      const first = await this.#sendBatch(topic, batch.slice(0, middle));
      return [...first, ...(await this.#sendBatch(topic, batch.slice(middle)))];
    }
  }
}

function sizeOf({ key, value }: KeyedRecord): number {
  return Buffer.byteLength(key) + Buffer.byteLength(value ?? "") + RECORD_OVERHEAD_BYTES;
}

function isTooLarge(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  return ("type" in error && TOO_LARGE.includes(String(error.type))) || isTooLarge(error.cause);
}
