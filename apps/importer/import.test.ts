import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Closers } from "../../libs/backends/closers.ts";
import { ScratchFile } from "../../libs/files/scratch-file.ts";
import { readSettings } from "../../libs/settings/settings.ts";
import { closedAfterTest, scratchFolder } from "../../test/support/folders.ts";
import { importing } from "../../test/support/importing.ts";
import { openSources } from "./sources.ts";
import { spoolMessages } from "./spool.ts";

const numbers = (count) => Array.from({ length: count }, (_, n) => n);
const view = (n) => ({ userId: `u${n}`, page: `/${n}`, time: 1772359200 + n });
const logLine = (n, path = `/${n}`) =>
  `192.0.2.${n} - - [01/Mar/2026:10:00:0${n} +0000] "GET ${path} HTTP/1.1" 200 5 "-" "curl"\n`;
const joined = (count) => numbers(count).reduce((text, n) => text + JSON.stringify(view(n)), "");
const log = (count) => numbers(count).reduce((text, n) => text + logLine(n), "");

const PAGES = "SELECT page FROM events UNION ALL SELECT curr FROM transitions WHERE prev = 'dump' ORDER BY 1";

describe("a file that grew", () => {
  test.each([
    ["joined JSON", joined],
    ["an array", (count) => JSON.stringify(numbers(count).map(view), null, 1)],
    ["a dump", (count) => numbers(count).reduce((text, n) => `${text}dump\t/${n}\tlink\t10\n`, "")],
    ["a log that is then rotated into gzip", (count) => (count > 2 ? gzipSync(log(count)) : log(count))],
  ])("gives its new part, which can be undone alone: %s", async (_, contentOf) => {
    const run = await importing();
    const pages = async () => (await run.sql(PAGES)).map(({ page }) => page);
    await run.import("input", contentOf(2));
    const { id, counts } = await run.import("input", contentOf(3));
    expect(counts).toMatchObject({ read: 3, accepted: 1, duplicates: 2 });
    expect((await run.import("input", contentOf(3))).counts).toMatchObject({ duplicates: 3 });
    expect(await pages()).toEqual(["/0", "/1", "/2"]);
    await run.undo(id);
    expect(await pages()).toEqual(["/0", "/1"]);
  });

  test("gives the joined record that was cut off", async () => {
    const run = await importing();
    expect((await run.import("input", joined(2).slice(0, -9))).counts).toMatchObject({
      accepted: 1,
      rejected: 1,
    });
    expect((await run.import("input", joined(3))).counts).toMatchObject({ accepted: 2, duplicates: 1 });
  });

  test("only by assets is no failure", async () => {
    const run = await importing();
    await run.import("input", log(1));
    const { counts } = await run.import("input", log(1) + logLine(1, "/a.png"));
    expect(counts).toMatchObject({ accepted: 0, duplicates: 1, skipped: 1 });
  });

  test("since a release that took a line of joined JSON for one record goes on at the right one", async () => {
    const run = await importing();
    const start = `${joined(2)}\n${JSON.stringify(view(2))}\n`;
    await run.import("input", start);
    const [name] = await run.files.list("manifests/");
    const manifest = JSON.parse(String(await run.files.read(name)));
    Object.assign(manifest.imported.contents[0], {
      records: [[0, 2]],
      numbering: undefined,
      isJson: undefined,
    });
    await run.files.remove(name);
    await run.files.create(name, Buffer.from(JSON.stringify(manifest)));
    const { counts } = await run.import("input", start + JSON.stringify(view(3)));
    expect(counts).toMatchObject({ accepted: 1, duplicates: 3 });
  });
});

describe("a folder", () => {
  async function dryRun(contents: Record<string, string>) {
    const [run, folder] = [await importing(), scratchFolder()];
    for (const [name, content] of Object.entries(contents)) writeFileSync(join(folder, name), content);
    const result = await Closers.during(async (closers) =>
      run.fromSources(await openSources([folder], readSettings({}, {}), run.folder, closers), {
        dryRun: true,
      }),
    );
    return { ...result, folder };
  }

  test("has a file named of which nothing is usable", async () => {
    const { warnings, folder } = await dryRun({
      a: `${joined(1)}{}`,
      b: "{}\n{}\n",
      c: logLine(1, "/a.png"),
    });
    expect(warnings).toEqual([`Nothing was usable in ${join(folder, "b")}.`]);
  });

  test("may hold what Windows and Excel leave in it", async () => {
    const litter = { "~$a.csv": "\x03Ana", "Thumbs.db": "x", "desktop.ini": "[.ShellClassInfo]" };
    expect((await dryRun({ ...litter, "_a.json": joined(1) })).counts).toMatchObject({
      read: 1,
      accepted: 1,
    });
  });

  test("may hold a file that is still being written", async () => {
    const { counts } = await dryRun({ "a.json": joined(1), "b.json.tmp": `${joined(2)}{"us` });
    expect(counts).toMatchObject({ read: 1, accepted: 1 });
  });

  test("may hold a file beside a longer copy of it", async () => {
    expect((await dryRun({ a: log(2), b: log(3) })).counts).toMatchObject({ accepted: 3, duplicates: 2 });
  });
});

test("messages are imported like a file's lines, and one with no time has its arrival", async () => {
  const run = await importing();
  const scratch = closedAfterTest(new ScratchFile(run.folder));
  const messages = [
    joined(2),
    gzipSync('{"userId":"u","page":"/2"}'),
    "x".repeat(300_000),
    "dump\t/3\tlink\t1",
  ].map((bytes) => ({ bytes: Buffer.from(bytes), arrivalMs: Date.UTC(2026, 3) }));
  const importFirst = async (count) =>
    run.fromSources([await spoolMessages("topic", [messages.slice(0, count)], scratch)]);
  expect(await importFirst(3)).toMatchObject({
    counts: { accepted: 3 },
    rejected: [{ places: ["topic:3"] }],
  });
  expect((await importFirst(4)).counts).toMatchObject({ accepted: 1, duplicates: 4 });
  expect(await run.sql("SELECT page FROM events WHERE month(event_time) = 4")).toEqual([{ page: "/2" }]);
});

test("a dump has the month of its name, unless --time gives one", async () => {
  const run = await importing();
  await run.import("enwiki-2024-10.tsv", "a\tb\tlink\t10\n");
  await run.import("enwiki-2024-10.tsv", "a\tb\tlink\t20\n", { time: "2024-11" });
  expect(await run.sql("SELECT window_start, clicks FROM transitions ORDER BY 1")).toEqual([
    { window_start: "2024-10-01T00:00:00.000Z", clicks: 10 },
    { window_start: "2024-11-01T00:00:00.000Z", clicks: 20 },
  ]);
});

describe("day and month", () => {
  const table = (...dates) => `user_id,page,time\n${dates.map((date) => `u,/,${date} 10:00\n`).join("")}`;

  test.each([
    ["a later date", table("01/02/2026", "13/02/2026"), {}, "2026-02-01"],
    ["an earlier date", table("1/13/2026", "1/2/2026"), {}, "2026-01-02"],
    ["--date-order", table("01/02/2026"), { dateOrder: "mdy" }, "2026-01-02"],
  ])("are told apart by %s", async (_, content, flags, day) => {
    const run = await importing();
    await run.import("input", content, flags);
    expect(await run.sql("SELECT min(event_time) AS time FROM events")).toEqual([
      { time: `${day}T10:00:00.000Z` },
    ]);
  });

  test.each([
    ["nothing shows the order", table("01/02/2026", "03/02/2026")],
    ["both orders occur", table("01/02/2026", "13/02/2026", "02/13/2026")],
  ])("stop the import when %s", async (_, content) => {
    const run = await importing();
    await expect(run.import("input", content)).rejects.toThrow(
      /input:2 has the date "01\/02\/2026 10:00".*--date-order dmy for 2026-02-01, or --date-order mdy for 2026-01-02/,
    );
    expect(await run.files.list("")).toEqual([]);
  });
});

test("another script in a code page stops the import, but a little damage only warns", async () => {
  const run = await importing();
  const table = (rows) =>
    Buffer.from(`user_id,time,page\n${"u,1772359200,\xcf\xf0\xe8\xe2\xe5\xf2\n".repeat(rows)}`, "latin1");
  await expect(run.import("input", table(3))).rejects.toThrow(/"Ïðèâåò".*--encoding windows-1251/);
  expect((await run.import("input", table(1), { dryRun: true })).warnings).toEqual([
    expect.stringContaining("--encoding"),
  ]);
  await run.import("input", table(3), { encoding: "windows-1251" });
  expect(await run.sql("SELECT DISTINCT page FROM events")).toEqual([{ page: "Привет" }]);
});

test.each([
  ["a log of assets", logLine(1, "/a.png"), "no line is a pageview; an asset, in 1 of 1"],
  ["an empty file", "", "input is empty"],
  ["a lone header", "user_id,page,time\n", "input holds no record"],
  ["an empty array", "[]", "input holds no record"],
  ["prose", "Dear reader\n", "input is not JSON, a table"],
  ["gzip that is cut off", gzipSync(joined(9)).subarray(0, -9), "input is gzip that is cut off"],
  [
    "gzip that expands too far",
    Buffer.concat(Array(80).fill(gzipSync("{}\n".repeat(350_000)))),
    "limit of 200 times",
  ],
  ["one endless line", Buffer.alloc(2 ** 24, "x"), "limit of 1 MiB"],
])("%s is refused with the reason", async (_, content, reason) => {
  const run = await importing();
  await expect(run.import("input", content)).rejects.toThrow(reason);
  expect(readdirSync(run.folder)).toEqual(["input"]);
});
