import { execFile } from "node:child_process";
import { promisify } from "node:util";
import kafkajs from "kafkajs";
import { expect, onTestFinished } from "vitest";
import { createClient } from "../../libs/log/kafka/client.ts";
import { ensureTopic } from "../../libs/log/kafka/topic.ts";
import { KAFKA, newNamespace } from "./services.ts";

/** A topic that somebody else made and writes. */
export async function foreignTopic(partitions: number, config = {}) {
  const [broker, topic] = [process.env[KAFKA], `clicks-${newNamespace()}`];
  const client = createClient({ brokers: [broker], isTls: false }, 30_000);
  const admin = client.admin();
  await admin.connect();
  onTestFinished(() => admin.disconnect());
  const untilListed = (isListed: boolean) =>
    expect.poll(async () => (await admin.listTopics()).includes(topic), { interval: 20 }).toBe(isListed);
  async function create() {
    const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
    await admin.createTopics({
      waitForLeaders: false,
      topics: [{ topic, numPartitions: partitions, configEntries }],
    });
    await untilListed(true);
    await ensureTopic(admin, { topic, partitions });
  }
  async function producer(options = {}) {
    const made = client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner, ...options });
    await made.connect();
    onTestFinished(() => made.disconnect());
    return made;
  }
  await create();

  return {
    ...{ name: topic, address: `kafka://${broker}/${topic}`, create },
    /** A message for each line. */
    async kcat(lines: string | Buffer, ...flags: string[]) {
      const running = promisify(execFile)("kcat", ["-b", broker, "-P", "-t", topic, ...flags]);
      running.child.stdin.end(lines);
      await running;
    },
    send: async (messages) => (await producer()).send({ topic, messages }),
    /** Gives the transaction, to commit or abort. */
    async begin(messages) {
      // A new broker has no coordinator of transactions for its first seconds.
      const options = { transactionalId: newNamespace(), retry: { retries: 30, maxRetryTime: 1000 } };
      const transaction = await (await producer(options)).transaction();
      await transaction.send({ topic, messages });
      return transaction;
    },
    async growTo(count: number) {
      await admin.createPartitions({ topicPartitions: [{ topic, count }] });
      await expect.poll(() => ensureTopic(admin, { topic, partitions: count }).then(() => true)).toBe(true);
    },
    trimBefore: (offset: number) =>
      admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: String(offset) }] }),
    async remove() {
      await admin.deleteTopics({ topics: [topic] });
      await untilListed(false);
    },
  };
}
