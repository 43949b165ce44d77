import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { HOUR_MS } from "../../libs/events/time.ts";
import { cliOn, tidemark } from "../support/cli.ts";
import { allRows, ERASED, eraseIn, eventsFile, NEIGHBOUR, TRACE, visitOf } from "../support/erasing.ts";
import { scratchFolder } from "../support/folders.ts";
import { filesHolding } from "../support/traces.ts";

const MARCH = Date.UTC(2026, 2, 1);
const both = (startMs?: number) => [...visitOf(ERASED, startMs), ...visitOf(NEIGHBOUR, startMs)];

test("beside a running server it leaves no trace, changes nothing else, and nothing comes back", async () => {
  const data = scratchFolder();
  const cli = cliOn("--data", data, "--window", "1s", "--admin-token", "secret");
  await cli.import(eventsFile(both(MARCH)));
  // The source's first sessions are final, its second ones rest, and its last events wait for their window.
  const source = ["--source", `dir:${eventsFile([0, 3, 4].flatMap((hour) => both(MARCH + hour * HOUR_MS)))}`];
  const slow = ["--lateness", "50m", "--session-gap", "1h", "--partitions", "3"];
  const first = await cli.serve("start", ...source, ...slow, "--flush-interval", "100ms");
  await first.post(both());
  const count = async (from: string) => (await cli.sql(`SELECT count(*) AS n FROM ${from}`))[0].n;
  await expect.poll(() => count("events")).toBe(50);
  await expect.poll(() => count("traffic WHERE stream LIKE 'dir:%'")).toBe(6);
  await first.stop();

  // It reaches a source that is no longer read.
  const server = await cli.serve("start", ...slow, "--flush-interval", "50s");
  const before = await allRows(cli);
  await server.post([
    { userId: ERASED, page: "/c" },
    { userId: NEIGHBOUR, page: "/c" },
  ]);
  const ask = async (path: string) =>
    (await fetch(server.url + path, { headers: { authorization: "Bearer secret" } })).text();
  await expect.poll(() => ask("/api/live")).toContain(TRACE);
  const kinds = (await filesHolding(data, TRACE)).map((name) => name.split("/")[0]);
  expect(new Set(kinds)).toEqual(new Set(["files", "log", "state", "warehouse"]));

  const { code, stdout, stderr } = await cli.run("erase", "--user", ERASED, "--json");
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  const rows = { events: 26, sessions: 2, searches: 2, search_results: 4, model_examples: 6, rejects: 5 };
  expect(JSON.parse(stdout)).toMatchObject({
    streams: ["live", expect.stringMatching(/^dir:/)],
    removed: { parts: rows, warehouse: rows },
    failures: [],
  });
  expect(await filesHolding(data, TRACE)).toEqual([]);
  const after = await allRows(cli);
  expect(after.filter((row) => !row.includes("/c"))).toEqual(before.filter((row) => !row.includes(TRACE)));
  expect(await ask("/api/live")).toContain("zq7others");
  expect(stdout + (await ask("/api/live")) + (await server.stop("SIGKILL")).stderr).not.toContain(TRACE);

  const last = await cli.serve(
    "start",
    "--lateness",
    "0s",
    "--session-gap",
    "1ms",
    "--flush-interval",
    "100ms",
  );
  const live = (table: string, sums: string) => cli.sql(`SELECT ${sums} FROM ${table} WHERE stream = 'live'`);
  await expect.poll(() => live("sessions", "sum(pageviews)::INT AS views")).toEqual([{ views: 3 }]);
  expect(await live("page_traffic", "sum(pageviews)::INT AS views")).toEqual([{ views: 6 }]);
  await last.stop();
  expect(await filesHolding(data, TRACE)).toEqual([]);
});

test("with nothing running it erases an account and its own browsers, on one site", async () => {
  const data = scratchFolder();
  const cli = cliOn("--data", data);
  const login = (userId: string, accountId: string, site = "shop") => ({
    site,
    userId,
    accountId,
    page: "/",
  });
  const server = await cli.serve("start", "--flush-interval", "50s");
  await server.post([{ site: "shop", userId: "first", page: "/" }]);
  await expect.poll(() => cli.sql("SELECT 1 FROM events")).toHaveLength(1);
  await server.post([
    ...visitOf(ERASED, undefined, { site: "shop" }),
    ...[login(ERASED, "ana"), login("family", "ana"), login("family", "bob"), login("phone", "ana", "blog")],
  ]);
  // These are only in the log.
  await server.stop("SIGKILL");

  const { code, stdout } = await cli.run("erase", "--user", "ana", "--site", "shop");
  expect(code).toBe(0);
  expect(stdout).toMatch(/^events +7 +7$/m);
  expect(stdout).toMatch(/erased whole: 1\.\n.*lost only this one's rows: 1\.[^]*Not reached:/);
  expect(await cli.sql("SELECT user_id, account_id FROM events ORDER BY 1")).toEqual([
    { user_id: "family", account_id: "bob" },
    { user_id: "first", account_id: null },
    { user_id: "phone", account_id: "ana" },
  ]);
  expect(await filesHolding(data, TRACE)).toEqual([]);
});

test("it removes nothing while the warehouse is another, or cannot be brought up to date", async () => {
  const data = scratchFolder();
  const cli = cliOn("--data", data, "--warehouse", join(data, "elsewhere"));
  await cli.import(eventsFile(both(MARCH)));
  const eraseWith = (flags: object) => eraseIn(data, { id: ERASED }, flags);
  await expect(eraseWith({})).rejects.toThrow(/give the --warehouse that the server has/);
  expect(existsSync(join(data, "warehouse"))).toBe(false);

  // Loaded into the default warehouse only, and then damaged.
  await cliOn("--data", data).import(eventsFile(visitOf("third", MARCH)));
  const [part] = (await filesHolding(data, "third")).filter((name) => name.endsWith(".avro"));
  rmSync(join(data, part));
  const before = await filesHolding(data, TRACE);
  await expect(eraseWith({ warehouse: join(data, "elsewhere") })).rejects.toThrow(
    /No row was removed[^]*missing/,
  );
  expect(await filesHolding(data, TRACE)).toEqual(before);
});

test("wrong usage changes nothing", async () => {
  const data = scratchFolder();
  const ended = await Promise.all(
    [
      ["--user", " "],
      ["--user", "ana", "--timeout", "soon"],
    ].map((flags) => tidemark(["erase", ...flags, "--data", data])),
  );
  expect(ended).toMatchObject([
    { code: 2, stderr: expect.stringContaining("--user must have from 1 to 256") },
    { code: 2, stderr: expect.stringContaining("--timeout must be a duration") },
  ]);
  expect(readdirSync(data)).toEqual([]);
});
