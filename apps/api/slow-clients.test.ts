import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { closedAfterTest } from "../../test/support/folders.ts";
import { ADMIN, rig } from "../../test/support/rig.ts";
import { buildHttp, listen } from "./http.ts";
import { MAX_UNFINISHED_MIB } from "./unfinished-bodies.ts";

const patienceMs = 200;
const POST = "POST /api/webevents HTTP/1.1\r\nhost: a\r\n";
const TOKEN = `authorization: ${ADMIN.authorization}\r\n`;

/** Gives both ends, and a promise that the server closes its own. */
async function open(app, start: string | Buffer) {
  const client = connect(app.server.address().port, "127.0.0.1").on("error", () => {});
  onTestFinished(() => void client.destroy());
  const [accepted] = await once(app.server, "connection");
  client.write(start);
  return { client, accepted, cutOff: new Promise((resolve) => accepted.on("close", resolve)) };
}

const ROLES = {
  "the API": async () => (await rig({ patienceMs })).api,
  "a worker or a loader": () => closedAfterTest(buildHttp({ patienceMs })),
};

test.each(Object.keys(ROLES))(
  "%s cuts off requests that never end, and a client that never reads",
  async (role) => {
    const app = await ROLES[role]();
    await listen(app, "127.0.0.1", 0);
    const cutOffs = [];
    for (const [start, drop] of [
      ["", ""],
      [POST, "x: y\r\n"],
      [`${POST}content-type: text/plain\r\ncontent-length: 1000000\r\n\r\n`, " "],
      [`${POST}content-type: text/plain\r\ntransfer-encoding: chunked\r\n\r\n`, "1\r\n \r\n"],
      ["GET /healthz HTTP/1.1\r\nhost: a\r\ncontent-length: 1000000\r\n\r\n", " "],
      [
        `GET /api/reports/pages HTTP/1.1\r\nhost: a\r\n${TOKEN}transfer-encoding: chunked\r\n\r\n`,
        "1\r\n \r\n",
      ],
    ]) {
      const { client, cutOff } = await open(app, start);
      const dripping = setInterval(() => client.write(drop), patienceMs / 2);
      cutOffs.push(cutOff.finally(() => clearInterval(dripping)));
    }
    // More than the system's buffers hold, since a refusal repeats the path.
    const unread = await open(app, `GET /%${"x".repeat(15_000)} HTTP/1.1\r\nhost: a\r\n\r\n`.repeat(1000));
    await expect(Promise.all([...cutOffs, unread.cutOff])).resolves.toHaveLength(7);
  },
);

test("a report may take long to make, but not to be read", async () => {
  const pipeline = { read: () => sleep(5 * patienceMs, { padding: "x".repeat(16 * 2 ** 20) }) };
  const { api } = await rig({ patienceMs, pipeline });
  await listen(api, "127.0.0.1", 0);
  const { client, cutOff } = await open(api, `GET /api/pipeline HTTP/1.1\r\nhost: a\r\n${TOKEN}\r\n`);
  await cutOff;
  const [start] = await once(client, "data");
  expect(String(start)).toMatch(/^HTTP\/1.1 200/);
});

test("of bodies that stall, the oldest gives way once they hold too much, and others still get in", async () => {
  const { api } = await rig({ patienceMs: 120_000 });
  const url = await listen(api, "127.0.0.1", 0);
  const body = JSON.stringify({ userId: "ana", page: "/" }).padEnd(2 ** 20);
  const post = async (text: string) =>
    (await fetch(`${url}/api/webevents`, { method: "POST", body: text })).status;
  const request = Buffer.from(`${POST}content-length: ${body.length}\r\n\r\n${body}`);
  const stall = async () => {
    const { client, accepted, cutOff } = await open(api, request.subarray(0, -1));
    await expect.poll(() => accepted.bytesRead, { interval: 1 }).toBe(request.length - 1);
    return { client, cutOff };
  };
  const answerTo = async ({ client }) => String((await once(client, "data"))[0]);

  // Neither one that was left nor one that was finished counts any longer.
  const left = await stall();
  const oldest = await stall();
  left.client.destroy();
  await left.cutOff;
  expect(await post(body)).toBe(200);
  const others = [];
  while (others.length < MAX_UNFINISHED_MIB - 1) others.push(await stall());
  expect(oldest.client.bytesRead).toBe(0);

  expect(await post(body)).toBe(200);
  expect(await answerTo(oldest)).toMatch(/^HTTP\/1.1 503 .*retry-after.*may hold 128 MiB/s);
  await oldest.cutOff;
  others[0].client.write(" ");
  expect(await answerTo(others[0])).toMatch(/^HTTP\/1.1 200/);
  for (const { client } of others) client.destroy();
});
