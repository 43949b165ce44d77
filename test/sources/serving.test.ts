import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { HOUR_MS } from "../../libs/events/time.ts";
import { generateTraffic } from "../../libs/generator/traffic.ts";
import { serve } from "../support/cli.ts";
import { scratchFolder } from "../support/folders.ts";
import { tablesOf } from "../support/tables-of.ts";

const FAST = ["--port", "0", "--flush-interval", "300ms", "--admin-token", "secret"];

/** Node's flags for a process in which an AWS client cannot be imported. */
function withoutAws() {
  const hooks = join(scratchFolder(), "hooks.mjs");
  writeFileSync(
    hooks,
    `import { register } from "node:module";
    if (!import.meta.url.endsWith("?hooks")) register(import.meta.url + "?hooks");
    export function resolve(name, context, next) {
      if (/^@(aws-sdk|smithy)/.test(name)) throw new Error("loaded " + name);
      return next(name, context);
    }`,
  );
  return { NODE_OPTIONS: `--import ${pathToFileURL(hooks)}` };
}

test("each source has its own options and stream, keeps it under another address, and needs no AWS client", async () => {
  const [root, data] = [scratchFolder(), scratchFolder()];
  const tables = tablesOf(data);
  const land = (folder: string, name: string, text: string) => {
    mkdirSync(join(root, folder), { recursive: true });
    writeFileSync(join(root, folder, name), text);
  };
  const start = (first: string) => {
    const sources = [
      `dir:${first}?site=shop&columns=userId,-,page,time&timezone=Europe/Paris&date-order=dmy`,
      "dir:b?map=userId=who",
    ];
    const flags = sources.flatMap((source) => ["--source", source]);
    return serve(["start", ...FAST, "--data", data, ...flags], { cwd: root, env: withoutAws() });
  };
  const events = () => tables.sql("SELECT stream, site, page, event_time FROM events ORDER BY page");
  land("a", "1.tsv", "ana\tx\t/1\t01/02/2026 11:00\n");

  const server = await start("a");
  await expect.poll(() => server.output.stderr).toContain("There is no folder");
  const readiness = async () => (await fetch(`${server.url}/readyz`)).json();
  await expect.poll(readiness).toEqual({ status: "ok", warnings: ["a source is failing"] });
  land(
    "b",
    "2.csv",
    "who,page,time\nbo,/2,2020-01-01 10:00\n,/nobody,2020-01-01 10:00\n,/nobody,2020-01-01 10:00\n",
  );
  await expect.poll(events).toHaveLength(2);
  await expect.poll(readiness).toEqual({ status: "ok" });
  const { code, stderr } = await server.stop();
  expect(code).toBe(0);
  expect(stderr.match(/"source":"dir:b","reason":"[^"]*userId/g)).toHaveLength(1);

  land("a", "3.tsv", "ana\tx\t/3\t01/02/2026 11:01\n");
  await start(join(root, "a"));
  await expect.poll(events).toEqual([
    { stream: "dir:a", site: "shop", page: "/1", event_time: "2026-02-01T10:00:00.000Z" },
    { stream: "dir:b", site: "default", page: "/2", event_time: "2020-01-01T10:00:00.000Z" },
    { stream: "dir:a", site: "shop", page: "/3", event_time: "2026-02-01T10:01:00.000Z" },
  ]);
});

test("the purchase model learns from a source, and predicts its open sessions", async () => {
  const [folder, data] = [scratchFolder(), scratchFolder()];
  const tables = tablesOf(data);
  const land = (name: string, events: object[]) =>
    writeFileSync(join(folder, name), events.map((event) => `${JSON.stringify(event)}\n`).join(""));
  const [startMs, endMs] = [Date.now() - 9 * HOUR_MS, Date.now() - HOUR_MS];
  land("history", [...generateTraffic({ startMs, endMs, eventsPerSecond: 0.2, only: "sessions" })]);
  const server = await serve(["start", ...FAST, "--data", data, "--source", `dir:${folder}`]);
  const get = async (path: string) =>
    (await fetch(server.url + path, { headers: { authorization: "Bearer secret" } })).json();
  await expect.poll(async () => (await get("/api/model"))[0]?.sessions).toBeGreaterThan(200);

  land("now", [{ userId: "ana", page: "/", time: Date.now() }]);
  const stored = () => tables.sql("SELECT purchase_probability FROM events WHERE user_id = 'ana'");
  await expect.poll(stored).toEqual([{ purchase_probability: expect.any(Number) }]);
  expect(await get("/api/predict?userId=ana")).toMatchObject({ purchase_probability: expect.any(Number) });
});
