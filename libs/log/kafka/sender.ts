import kafkajs, { type Kafka, type Message, type Producer } from "kafkajs";
import { retrying } from "../../health/retrying.ts";

const RETRY_PAUSES_MS = [100, 200];

/**
 * A producer that loses nothing it has acknowledged. kafkajs's own does, in two ways. As an idempotent one it reuses
 * sequence numbers after an error. And its retry leaves out the brokers that answered the first time, also one
 * that has since become the leader of a partition that failed. So this sends all again, and readers drop repeats.
 */
export class Sender {
  readonly #producer: Producer;

  constructor(client: Kafka) {
    this.#producer = client.producer({
      allowAutoTopicCreation: false,
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      retry: { retries: 0 },
    });
  }

  connect(): Promise<void> {
    return this.#producer.connect();
  }

  /** Resolves once all in-sync replicas have every message. A broker waits up to `timeoutMs` for them. */
  async send(topic: string, messages: Message[], timeoutMs: number): Promise<void> {
    await retrying(RETRY_PAUSES_MS, isPassing, () =>
      this.#producer.send({ topic, acks: -1, timeout: timeoutMs, messages }),
    );
  }

  disconnect(): Promise<void> {
    return this.#producer.disconnect();
  }
}

/** kafkajs gives this name to what it would have tried again, and has fetched the new leaders by then. */
function isPassing(error: unknown): boolean {
  return error instanceof Error && error.name === "KafkaJSNumberOfRetriesExceeded";
}
