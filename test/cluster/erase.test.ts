import { rmSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { cluster } from "../support/cluster.ts";
import { ERASED, NEIGHBOUR, TRACE, visitOf } from "../support/erasing.ts";
import { describeWith, KAFKA, REDIS } from "../support/services.ts";
import { filesHolding } from "../support/traces.ts";

describeWith([KAFKA, REDIS], "erase in a cluster", () => {
  test("clears Redis and the snapshots, with workers and without, and a replay brings nothing back", async () => {
    const shared = cluster(["--window", "1s", "--partitions", "3", "--flush-interval", "200ms"]);
    const redis = new Redis(process.env[REDIS]);
    onTestFinished(() => redis.disconnect());
    const keys = () => redis.keys(`${shared.namespace}:state:live:*`);
    async function placesHolding(text: string) {
      const values = await Promise.all((await keys()).map((key) => redis.hvalsBuffer(key)));
      const names = await filesHolding(shared.data, text);
      const places = names.map((name) => /snapshots|parts|warehouse|$/.exec(name)[0]);
      return new Set([...places, ...(Buffer.concat(values.flat()).includes(text) ? ["redis"] : [])]);
    }
    async function erase(id: string) {
      const { code, stdout, stderr } = await shared.run("erase", "--user", id, "--json");
      expect(code, stderr).toBe(0);
      return JSON.parse(stdout);
    }

    const server = await shared.serve("start", "--lateness", "1h", "--snapshot-interval", "100ms");
    await server.post([ERASED, NEIGHBOUR, "zq7later"].flatMap((userId) => visitOf(userId)));
    await expect.poll(async () => (await placesHolding(TRACE)).size).toBe(4);
    expect(await erase(ERASED)).toMatchObject({
      removed: { warehouse: { events: 5, rejects: 1 } },
      unreached: expect.arrayContaining([{ place: "Kafka", why: expect.stringContaining("retention") }]),
    });
    expect(await placesHolding(TRACE)).toEqual(new Set());
    await server.stop();
    await erase("zq7later");
    expect(await placesHolding("zq7later")).toEqual(new Set());

    await redis.del(await keys());
    rmSync(join(shared.data, "files", "snapshots"), { recursive: true });
    const again = await shared.serve("start", "--lateness", "0s", "--session-gap", "1s");
    await expect.poll(() => shared.sql("SELECT user_id FROM searches")).toEqual([{ user_id: NEIGHBOUR }]);
    await again.stop();
    expect(await shared.sql("SELECT sum(pageviews)::INT AS views FROM traffic")).toEqual([{ views: 6 }]);
    expect([...(await placesHolding(TRACE)), ...(await placesHolding("zq7later"))]).toEqual([]);
  });
});
