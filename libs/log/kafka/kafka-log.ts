import type { Admin, Message } from "kafkajs";
import { messageOf, UsageError } from "../../errors/errors.ts";
import { within } from "../../health/within.ts";
import type { Log, NewRecord, Subscription } from "../log.ts";
import { createClient, type KafkaAccess } from "./client.ts";
import { KafkaSubscription, type Membership } from "./kafka-subscription.ts";
import { Sender } from "./sender.ts";
import { ensureTopic, kafkaFailed, MAX_BATCH_BYTES, offsetRanges, type TopicShape } from "./topic.ts";

/** Senders hear of an outage after this long. */
const SEND_TIMEOUT_MS = 3000;
const REQUEST_TIMEOUT_MS = 5000;

export interface KafkaLogOptions extends KafkaAccess, TopicShape, Membership {}

export class KafkaLog implements Log {
  readonly partitions: number;
  readonly keepsHistory = true;
  readonly #options: KafkaLogOptions;
  readonly #admin: Admin;
  readonly #sender: Sender;
  #subscription: KafkaSubscription | undefined;

  private constructor(options: KafkaLogOptions) {
    this.partitions = options.partitions;
    this.#options = options;
    const client = createClient(options, REQUEST_TIMEOUT_MS);
    this.#admin = client.admin();
    this.#sender = new Sender(client);
  }

  static async open(options: KafkaLogOptions): Promise<KafkaLog> {
    const log = new KafkaLog(options);
    try {
      await log.#admin.connect();
      await ensureTopic(log.#admin, options);
      await log.#sender.connect();
      return log;
    } catch (error) {
      await log.close();
      if (error instanceof UsageError) throw error;
      throw new Error(
        `Kafka at ${options.brokers.join()} cannot be used (${messageOf(error)}): check --kafka and its TLS and SASL settings.`,
        { cause: error },
      );
    }
  }

  async append(records: readonly NewRecord[]): Promise<void> {
    for (const messages of inRounds(records)) {
      const sent = this.#sender.send(this.#options.topic, messages, SEND_TIMEOUT_MS);
      await within(SEND_TIMEOUT_MS, "no answer in time", sent).catch(kafkaFailed);
    }
  }

  async ends(): Promise<number[]> {
    return (await offsetRanges(this.#admin, this.#options.topic)).map(({ end }) => end);
  }

  subscribe(): Promise<Subscription> {
    this.#subscription = new KafkaSubscription(this.#options, this.#admin);
    return Promise.resolve(this.#subscription);
  }

  /** Records stay for the topic's retention. The group's offset is set only so that Kafka's tools show the lag. */
  trim(partition: number, offset: number): Promise<void> {
    this.#subscription?.announce(partition, offset);
    return Promise.resolve();
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.#sender.disconnect(), this.#admin.disconnect()]);
  }
}

/** Sends to make one after the other, each with a bounded batch for each partition. */
function inRounds(records: readonly NewRecord[]): Message[][] {
  const rounds: Message[][] = [];
  const filling = new Map<number, { round: number; sizeBytes: number }>();
  for (const { partition, value: text } of records) {
    const value = Buffer.from(text);
    let { round, sizeBytes } = filling.get(partition) ?? { round: 0, sizeBytes: 0 };
    if (sizeBytes > 0 && sizeBytes + value.length > MAX_BATCH_BYTES) [round, sizeBytes] = [round + 1, 0];
    filling.set(partition, { round, sizeBytes: sizeBytes + value.length });
    (rounds[round] ??= []).push({ partition, value });
  }
  return rounds;
}
