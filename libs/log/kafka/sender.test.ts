import { expect, test } from "vitest";
import { fakeBrokers } from "../../../test/support/fake-brokers.ts";
import { closedAfterTest } from "../../../test/support/folders.ts";
import { toEveryPartition } from "../log.ts";
import { KafkaLog } from "./kafka-log.ts";
import { TopicWriter } from "./topic-writer.ts";

async function logOnTwoBrokers() {
  const cluster = await fakeBrokers();
  const options = { ...cluster.access, topic: cluster.topic, partitions: 2, group: "", sessionTimeoutMs: 0 };
  const log = closedAfterTest(await KafkaLog.open(options));
  await log.append(toEveryPartition(log, "before"));
  return { cluster, log };
}

test("an append reaches a partition whose leader has moved to a broker that took the rest of it", async () => {
  const { cluster, log } = await logOnTwoBrokers();
  cluster.leaders = [0, 0];
  await log.append(toEveryPartition(log, "after"));
  expect(cluster.written).toEqual(Array(2).fill(expect.stringContaining("after")));
});

test("so do the records of a topic writer", async () => {
  const cluster = await fakeBrokers();
  const writer = closedAfterTest(new TopicWriter(cluster.access, { partitions: 2 }));
  const records = (value: string) => Array.from("abcdef", (key) => ({ key, value }));
  await writer.send(cluster.topic, records("before"));
  cluster.leaders = [1, 1];
  await writer.send(cluster.topic, records("after"));
  expect(cluster.written).toEqual(Array(2).fill(expect.stringContaining("after")));
});

test("appends go to the new leader when a broker falls silent without hanging up", async () => {
  const { cluster, log } = await logOnTwoBrokers();
  cluster.silent.add(1);
  cluster.leaders = [0, 0];
  await expect.poll(() => log.append(toEveryPartition(log, "after"))).toBeUndefined();
  expect(cluster.written).toEqual(Array(2).fill(expect.stringContaining("after")));
});
