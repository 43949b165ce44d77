import { once } from "node:events";
import { connect, createServer, type Server, type Socket } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { describeWith, newNamespace, REDIS } from "../../test/support/services.ts";
import { connectRedis } from "./connect.ts";

async function portOf(server: Server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}

test("TLS names the server that it wants", async () => {
  const names = new Set<string>();
  const port = await portOf(createTlsServer({ SNICallback: (name, done) => (names.add(name), done(null)) }));
  await expect(connectRedis(`rediss://localhost:${port}`, {})).rejects.toThrow("check --redis");
  expect([...names]).toEqual(["localhost"]);
});

describeWith([REDIS], "a connection to Redis", () => {
  test.each([
    ["a replica", "-READONLY You can't write against a read only replica.\r\n"],
    ["silent", ""],
  ])("is made anew when a failover leaves the old primary %s", async (_, answer) => {
    const real = new URL(process.env[REDIS]);
    const clients: Socket[] = [];
    const endpoint = createServer((client) => {
      const server = connect(Number(real.port), real.hostname).on("error", () => {});
      clients.push(client.on("error", () => {}).on("close", () => server.destroy()));
      client.pipe(server).pipe(client);
    });
    const options = { maxRetriesPerRequest: 1 };
    const redis = await connectRedis(`redis://127.0.0.1:${await portOf(endpoint)}`, options, 500);
    onTestFinished(() => redis.disconnect());

    for (const client of clients)
      client
        .unpipe()
        .on("data", () => client.write(answer))
        .resume();
    await expect.poll(() => redis.set(`${newNamespace()}:key`, "value")).toBe("OK");
  });
});
