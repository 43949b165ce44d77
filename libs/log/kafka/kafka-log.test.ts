import { expect, onTestFinished, test, vi } from "vitest";
import { closedAfterTest } from "../../../test/support/folders.ts";
import { describeWith, KAFKA, newNamespace } from "../../../test/support/services.ts";
import { DAY_MS } from "../../events/time.ts";
import { logContract } from "../log.contract.ts";
import { ResetLogError } from "../log.ts";
import { createClient } from "./client.ts";
import { KafkaLog } from "./kafka-log.ts";

function create() {
  const name = newNamespace();
  const options = {
    brokers: process.env[KAFKA].split(","),
    isTls: false,
    topic: name,
    group: name,
    partitions: 3,
    sessionTimeoutMs: 6000,
  };
  return {
    open: (changed = {}) => KafkaLog.open({ ...options, ...changed }),
    async expire(_log, partition, offset) {
      const admin = createClient(options, 10_000).admin();
      await admin.connect();
      await admin.fetchTopicOffsets(name);
      await admin.deleteTopicRecords({ topic: name, partitions: [{ partition, offset: String(offset) }] });
      await admin.disconnect();
    },
  };
}

describeWith([KAFKA], "the Kafka log", () => {
  logContract(create);

  test("readers share the partitions, and one takes over from another that leaves", async () => {
    const log = closedAfterTest(await create().open());
    const [stays, leaves] = [closedAfterTest(await log.subscribe()), await log.subscribe()];
    await expect.poll(() => stays.assigned().length * leaves.assigned().length).toBe(2);
    expect([...stays.assigned(), ...leaves.assigned()].sort()).toEqual([0, 1, 2]);
    await leaves.close();
    await expect.poll(() => stays.assigned()).toHaveLength(3);
  });

  test("an offset past the end is refused, not waited for", async () => {
    const subscription = closedAfterTest(await closedAfterTest(await create().open()).subscribe());
    await expect.poll(() => subscription.assigned()).toHaveLength(3);
    await expect(subscription.poll(new Map([[0, 5]]))).rejects.toThrow(ResetLogError);
  });

  test("takes records from a machine whose clock is a day ahead of the broker's", async () => {
    const log = closedAfterTest(await create().open());
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + DAY_MS, shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    await log.append([{ partition: 0, value: "a" }]);
    expect(await log.ends()).toEqual([1, 0, 0]);
  });

  test("a topic's partitions are kept, and its copies need brokers", async () => {
    const { open } = create();
    await expect(open({ replication: 5 })).rejects.toThrow("--replication 5 needs as many brokers");
    await Promise.all([open(), open()].map(async (opening) => (await opening).close()));
    await expect(open({ partitions: 4 })).rejects.toThrow("give --partitions 3");
  });
});
