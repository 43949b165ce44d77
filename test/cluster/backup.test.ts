import { rmSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { expect, test } from "vitest";
import { cluster } from "../support/cluster.ts";
import { scratchFolder } from "../support/folders.ts";
import { expectCountedOnce, startSenders } from "../support/load.ts";
import { describeWith, KAFKA, REDIS } from "../support/services.ts";

const TIMES = ["--window", "1s", "--lateness", "8s", "--session-gap", "2s", "--flush-interval", "1s"];

describeWith([KAFKA, REDIS], "a cluster's backup", () => {
  test("and Kafka bring back every event, after the files, the warehouse and Redis are lost", async () => {
    const shared = cluster(["--partitions", "2", "--snapshot-interval", "1s", ...TIMES]);
    const backup = join(scratchFolder(), "backup");
    const server = await shared.serve("start");
    const senders = startSenders(() => [server.url], 200);
    await expect.poll(() => shared.sql("SELECT 1 FROM events")).not.toEqual([]);
    expect(await shared.run("backup", backup)).toMatchObject({ code: 0, stderr: "" });
    await senders.sendMore(300);
    await senders.stop();
    await server.stop();

    rmSync(shared.data, { recursive: true });
    const redis = new Redis(process.env[REDIS]);
    await redis.del(await redis.keys(`${shared.namespace}:*`));
    redis.disconnect();

    expect(await shared.run("restore", backup)).toMatchObject({ code: 0, stderr: "" });
    const [{ events }] = await shared.sql("SELECT count(*) AS events FROM events");
    expect(events).toBeLessThan(senders.acknowledged.size);
    await shared.serve("start");
    await expectCountedOnce(shared.sql, senders.acknowledged);
  });
});
