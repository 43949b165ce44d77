// Each limit at its value and just past it, through every way in. The test's own time limit is the cap on time.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readMessage } from "../../libs/readers/message.ts";
import { SourceIntake } from "../../libs/sources/intake.ts";
import { cliOn, json, MAIN, serve } from "../support/cli.ts";
import { scratchFolder } from "../support/folders.ts";
import { QUICK_TIMES } from "../support/load.ts";

const CAPPED = { script: ["--max-old-space-size=96", MAIN] };
const MIB = 2 ** 20;
const TWO_OF_EACH = ["--max-sites", "2", "--max-event-types", "2", "--max-pages", "2"];

const x = (length: number) => "x".repeat(length);
const nested = (levels: number) => (levels === 0 ? 1 : { a: nested(levels - 1) });
const line = (fields = {}, time = 1772359200) =>
  JSON.stringify({ userId: "ana", page: "/", time, ...fields });
const ofSize = (sizeBytes: number) => line({ title: x(sizeBytes - line({ title: "" }).length) });

const REFUSED = [
  ...["id", "userId", "accountId", "sessionId", "site", "searchId", "productId"].map((field) => ({
    limit: 256,
    fieldsAt: (length) => ({ [field]: x(length) }),
    reason: `${field} is longer than the limit of 256 characters`,
  })),
  {
    limit: 16_384,
    fieldsAt: (size) => ({ props: { a: x(size - 8) } }),
    reason: "props is larger than the limit of 16 KiB",
  },
  {
    limit: 8,
    fieldsAt: (levels) => ({ props: nested(levels) }),
    reason: "props is nested deeper than the limit of 8 levels",
  },
];
const CUT = { url: 8192, page: 8192, referrer: 8192, title: 2048, query: 2048 };
const atAndPast = (fieldsAt) => [0, 1].map((past) => line(fieldsAt(past)));
const LINES = [
  ...REFUSED.flatMap(({ limit, fieldsAt }) => atAndPast((past) => fieldsAt(limit + past))),
  ...atAndPast((past) => ({
    userId: "long",
    ...Object.fromEntries(Object.entries(CUT).map(([field, limit]) => [field, x(limit + past)])),
  })),
  // Far past, and yet within a record.
  `{"userId":"ana","page":"/","props":${"[".repeat(100_000)}${"]".repeat(100_000)},"time":1772359200}`,
];
const REASONS = [...REFUSED.map(({ reason }) => reason), REFUSED.at(-1).reason];
const TOO_LARGE = "the record is larger than the limit of 1 MiB";

/** The site `at` has two pages and two types, `past` has three of each, and `third` is one site too many. */
const crowdedWindow = (time: number) =>
  [
    ...[{ page: "/a" }, { page: "/b" }, { type: "b" }].map((fields) => ({ site: "at", ...fields })),
    ...[{ page: "/a" }, { page: "/b" }, { page: "/c" }, { type: "b" }, { type: "c" }].map((fields) => ({
      site: "past",
      ...fields,
    })),
    { site: "third" },
  ].map((fields) => line(fields, time));

async function expectStored(sql, reasons: string[]) {
  const lengths = Object.keys(CUT).map((column) => `length(${column}) AS ${column}`);
  expect(await sql(`SELECT ${lengths.join()} FROM events WHERE user_id = 'long'`)).toEqual([CUT, CUT]);
  expect((await sql("FROM rejects")).map((row) => row.reason).sort()).toEqual(reasons.toSorted());
  const inLastWindow = (
    column,
    table,
  ) => `SELECT site, list(${column} ORDER BY ${column}) AS names FROM ${table}
    WHERE window_start = (SELECT max(window_start) FROM ${table}) GROUP BY 1 ORDER BY 1`;
  await expect
    .poll(() => sql(inLastWindow("page", "page_traffic")))
    .toEqual([
      { site: "(other)", names: ["/"] },
      { site: "at", names: ["/a", "/b"] },
      { site: "past", names: ["(other)", "/a", "/b"] },
    ]);
  expect((await sql(inLastWindow("event_type", "event_counts"))).map((row) => row.names)).toEqual([
    ["pageview"],
    ["b", "pageview"],
    ["(other)", "b", "pageview"],
  ]);
}

test("over HTTP", async () => {
  const data = scratchFolder();
  const proxied = ["--trust-proxy", "127.0.0.1", "--rate-limit", "1"];
  const server = await serve(
    ["start", "--port", "0", "--data", data, ...QUICK_TIMES, ...proxied, ...TWO_OF_EACH],
    CAPPED,
  );
  const post = async (body: string, headers = {}) => {
    const reply = await fetch(`${server.url}/api/webevents`, { method: "POST", body, headers });
    return { status: reply.status, ...(await reply.json()) };
  };
  const refusal = (status: number, words: string) => ({ status, error: expect.stringContaining(words) });

  const { accepted, rejected } = await post(LINES.join("\n"));
  expect([accepted, rejected.map(({ reason }) => reason)]).toEqual([REFUSED.length + 2, REASONS]);
  expect(await post(ofSize(MIB))).toMatchObject({ accepted: 1 });
  expect(await post(ofSize(MIB + 1))).toMatchObject(refusal(413, "at most 1 MiB"));
  expect(await post(`${line()}\n`.repeat(1000))).toMatchObject({ accepted: 1000 });
  for (const body of [`${line()}\n`.repeat(1001), `[${"{},".repeat(300_000)}{}]`])
    expect(await post(body)).toMatchObject(refusal(413, "at most 1000 events"));
  // More than the heap in all. Nothing may hold on to the part of a text that was cut off.
  for (let n = 0; n < 120; n++)
    expect(await post(line({ page: undefined, url: `/${n}/${x(MIB - 200)}` }))).toMatchObject({
      accepted: 1,
    });
  const fromPublic = () => post(line(), { "x-forwarded-for": "203.0.113.1" });
  expect(await fromPublic()).toMatchObject({ accepted: 1 });
  await expect.poll(fromPublic, { interval: 1 }).toMatchObject(refusal(429, "at most 1 requests a second"));

  // Timed at their arrival, since that is earlier.
  await post(crowdedWindow(4e9).join("\n"));
  const { sql } = cliOn("--data", data);
  await expect.poll(() => sql("FROM traffic")).toHaveLength(3);
  await expectStored(sql, REASONS);
  expect((await server.stop()).code).toBe(0);
});

test("from a file, also one with a line that is larger than the heap", async () => {
  const [data, file] = [scratchFolder(), join(scratchFolder(), "limits.jsonl")];
  const lines = [...LINES, ofSize(MIB), ofSize(MIB + 1), ofSize(100 * MIB), ...crowdedWindow(1772369200)];
  writeFileSync(file, lines.join("\n"));
  expect(await json(["import", file, "--data", data, ...TWO_OF_EACH], CAPPED)).toMatchObject({
    read: lines.length,
    rejected: REASONS.length + 2,
  });
  await expectStored(cliOn("--data", data).sql, [...REASONS, TOO_LARGE, TOO_LARGE]);
});

test("from the messages of a topic", () => {
  const intake = new SourceIntake("topic");
  const values = [...LINES, ofSize(MIB), ofSize(MIB + 1)]
    .flatMap((message) => readMessage(Buffer.from(message), { visitorSalt: "" }))
    .map((input) => intake.itemOf("0", { input, position: "1.1", arrivalMs: 2e12 }, 2e12).value);
  expect(values.flatMap((value) => value.reason ?? [])).toEqual([...REASONS, TOO_LARGE]);
  const long = values.filter((value) => value.userId === "long");
  expect(long.map((event) => Object.keys(CUT).map((field) => event[field].length))).toEqual(
    [CUT, CUT].map(Object.values),
  );
});
