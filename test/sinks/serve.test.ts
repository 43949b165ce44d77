import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cliOn, sample } from "../support/cli.ts";
import { cluster } from "../support/cluster.ts";
import { scratchFolder } from "../support/folders.ts";
import { listening } from "../support/listening.ts";
import { QUICK_TIMES } from "../support/load.ts";
import { describeWith, KAFKA, OPENSEARCH, REDIS } from "../support/services.ts";
import { indexed, indexNamespace, inTables, inTopics, never, openSearchProxy } from "../support/sinks.ts";
import { recordsOf } from "../support/topics.ts";

const views = (name, count) =>
  Array.from({ length: count }, (_, n) => ({ userId: `${name}-${n}`, page: "/" }));

/** Lands a file of one visit in a `dir:` source's folder. */
function landVisit(folder: string) {
  const event = { userId: "landed", page: "/", time: "2026-03-01T10:00:00Z" };
  writeFileSync(join(folder, "visit.jsonl"), `${JSON.stringify(event)}\n`);
}

/** The kinds of stream that have a session. */
const streamsOf = ({ sessions }) =>
  [...new Set(sessions.map((row) => /"stream":"(\w+)/.exec(row)[1]))].sort();

/** Waits until that many sessions are final. Every other row of their events is out before them. */
async function finalTables(data: string, sessions: number) {
  await expect.poll(async () => (await inTables(data)).sessions).toHaveLength(sessions);
  return inTables(data);
}

describeWith([KAFKA, OPENSEARCH], "start with sinks", () => {
  test("a sink that is down holds up neither tables, other sinks, readiness nor the stop, and catches up", async () => {
    const [data, namespace, proxy] = [scratchFolder(), indexNamespace(), await openSearchProxy()];
    const sinks = [
      proxy.url.replace("//", "//ana:hunter2@"),
      `kafka://${process.env[KAFKA]}`,
      await listening(never),
    ];
    const flags = ["--namespace", namespace, ...sinks.flatMap((sink) => ["--sink", sink])];
    const cli = cliOn("--data", data);
    const landing = scratchFolder();
    const server = await cli.serve("start", ...QUICK_TIMES, ...flags, "--source", `dir:${landing}`);
    await server.post(views("before", 5));
    await expect.poll(async () => (await indexed(namespace)).events).toHaveLength(5);

    proxy.fault = () => ({ status: 503 });
    await server.post(views("during", 5));
    landVisit(landing);
    // Without --sink: the server finds its manifest.
    await cli.import(sample("shop.jsonl"));
    const tables = await finalTables(data, 12);
    expect(streamsOf(tables)).toEqual(["dir", "import", "live"]);
    await expect.poll(() => inTopics(namespace)).toEqual(tables);
    await expect.poll(() => server.output.stderr).toContain("503");
    const readiness = async () => (await fetch(`${server.url}/readyz`)).json();
    await expect.poll(readiness).toEqual({ status: "ok", warnings: ["a sink is failing"] });
    expect((await indexed(namespace)).events).toHaveLength(5);

    proxy.fault = undefined;
    await expect.poll(() => indexed(namespace)).toEqual(tables);
    const { code, stderr } = await server.stop();
    expect(code, stderr).toBe(0);
    expect(stderr).toContain("Working again.");
    expect(stderr).toContain(`"task":"sink ${sinks[2]}","cause":"The stop did not wait for it."`);
    expect(stderr).not.toContain("hunter2");
  });
});

describeWith([KAFKA, REDIS], "a cluster with --sink kafka", () => {
  test("two loaders fill the topics, and a third goes on when both are killed", async () => {
    const shared = cluster([...QUICK_TIMES, "--partitions", "2", "--sink", "kafka"]);
    const landing = scratchFolder();
    const [api, , ...loaders] = await Promise.all([
      shared.serve("api"),
      shared.serve("worker", "--source", `dir:${landing}`),
      shared.serve("loader"),
      shared.serve("loader"),
    ]);
    await api.post(views("first", 50));
    await expect.poll(() => recordsOf(`${shared.namespace}.events`).catch(() => [])).not.toEqual([]);
    await Promise.all(loaders.map((loader) => loader.stop("SIGKILL")));

    await api.post(views("second", 50));
    landVisit(landing);
    await shared.serve("loader");
    const tables = await finalTables(shared.data, 101);
    expect(streamsOf(tables)).toEqual(["dir", "live"]);
    await expect.poll(() => inTopics(shared.namespace)).toEqual(tables);
  });
});
