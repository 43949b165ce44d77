import { Redis } from "ioredis";
import { expect, test, vi } from "vitest";
import { closedAfterTest } from "../../test/support/folders.ts";
import { describeWith, newNamespace, REDIS } from "../../test/support/services.ts";
import { BullmqJobs } from "./bullmq-jobs.ts";
import { jobsContract } from "./jobs.contract.ts";

describeWith([REDIS], "BullMQ", () => {
  const open = (namespace = newNamespace()) => BullmqJobs.open(process.env[REDIS], namespace);
  jobsContract(open);

  test("a job goes on in another process, and after Redis has lost its schedule", async () => {
    const namespace = newNamespace();
    const [first, second] = [await open(namespace), closedAfterTest(await open(namespace))];
    let runs = 0;
    await first.every("work", 20, async () => {});
    await second.every("work", 20, async () => runs++);
    await first.close();
    await expect.poll(() => runs).toBeGreaterThan(3);

    const redis = new Redis(process.env[REDIS]);
    await redis.eval("return redis.call('DEL', unpack(redis.call('KEYS', ARGV[1])))", 0, `${namespace}:*`);
    redis.disconnect();
    const runsAtLoss = runs;
    await expect.poll(() => runs).toBeGreaterThan(runsAtLoss + 3);
  });

  test("a job goes on after the wall clock was ahead and is set right", async () => {
    const jobs = closedAfterTest(await open());
    let runs = 0;
    const trueNow = Date.now;
    const clock = vi.spyOn(Date, "now").mockImplementation(() => trueNow() + 86_400_000);
    try {
      await jobs.every("work", 20, async () => runs++);
      await expect.poll(() => runs).toBeGreaterThan(0);
    } finally {
      clock.mockRestore();
    }
    const runsAtJump = runs;
    await expect.poll(() => runs).toBeGreaterThan(runsAtJump + 3);
  });
});
