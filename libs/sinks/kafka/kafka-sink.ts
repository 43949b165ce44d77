import { messageOf, UsageError } from "../../errors/errors.ts";
import { allDone } from "../../files/all-done.ts";
import { unlessAborted, within } from "../../health/within.ts";
import type { KafkaAccess } from "../../log/kafka/client.ts";
import { TopicWriter } from "../../log/kafka/topic-writer.ts";
import { groupBy } from "../../tables/group-by.ts";
import { SinkError, type Document, type Refusal, type Sink } from "../sink.ts";
import { SINK_TABLES, topicOf } from "../tables.ts";

const PARTITIONS = 3;
/** kafkajs waits for the requests under way before it disconnects. */
const CLOSE_TIMEOUT_MS = 500;

/** A topic for each table. They are compacted, so that repeats and undone rows go, and nothing else does. */
export class KafkaSink implements Sink {
  readonly address: string;
  readonly namespace: string;
  readonly #writer: TopicWriter;

  constructor(access: KafkaAccess, namespace: string, replication?: number) {
    this.address = `kafka://${access.brokers.toSorted().join(",")}`;
    this.namespace = namespace;
    this.#writer = new TopicWriter(access, { partitions: PARTITIONS, replication, isCompacted: true });
  }

  prepare(signal: AbortSignal): Promise<void> {
    return this.#attempt(signal, async () => {
      for (const table of SINK_TABLES) await this.#writer.prepare(topicOf(this.namespace, table));
    });
  }

  write(documents: readonly Document[], signal: AbortSignal): Promise<Refusal[]> {
    return this.#attempt(signal, async () => {
      const sends = Array.from(
        groupBy(documents, ({ table }) => table),
        ([table, records]) => this.#writer.send(topicOf(this.namespace, table), records),
      );
      const tooLarge = (await allDone(sends)).flat();
      return tooLarge.map(({ table, key }) => ({
        table,
        key,
        reason: "larger than the topic's max.message.bytes",
      }));
    });
  }

  async close(): Promise<void> {
    await within(CLOSE_TIMEOUT_MS, "Kafka hangs.", this.#writer.close()).catch(() => undefined);
  }

  /** kafkajs cannot cancel a request, so an abort only stops the waiting. */
  async #attempt<Result>(signal: AbortSignal, work: () => Promise<Result>): Promise<Result> {
    try {
      signal.throwIfAborted();
      return await unlessAborted(signal, work());
    } catch (error) {
      throw new SinkError(`${this.address}: ${messageOf(error)}`, { isLasting: error instanceof UsageError });
    }
  }
}
