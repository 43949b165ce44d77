import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cliOn, sample } from "../support/cli.ts";
import { allRows } from "../support/erasing.ts";
import { scratchFolder } from "../support/folders.ts";
import { expectCountedOnce, QUICK_TIMES, startSenders } from "../support/load.ts";

function folders() {
  const [data, backup, restored] = ["data", "backup", "restored"].map((name) => join(scratchFolder(), name));
  return { data, backup, restored, original: cliOn("--data", data), copy: cliOn("--data", restored) };
}

async function backedUpImport() {
  const made = folders();
  await made.original.import(sample("shop.jsonl"));
  expect(await made.original.run("backup", made.backup)).toMatchObject({ code: 0, stderr: "" });
  return made;
}

test("a backup taken under load restores every event acknowledged before it, once in every table", async () => {
  const { data, backup, restored, original, copy } = folders();
  const server = await original.serve("start", "--partitions", "3", ...QUICK_TIMES);
  const senders = startSenders(() => [server.url], 30);
  await expect.poll(() => original.sql("SELECT 1 FROM traffic")).not.toEqual([]);
  const before = [...senders.acknowledged];
  expect(await original.run("backup", backup)).toMatchObject({ code: 0, stderr: "" });
  await senders.sendMore(300);
  await senders.stop();
  const withoutState = await copy.run("backup", scratchFolder(), "--files", join(data, "files"));
  expect(withoutState).toMatchObject({ code: 2, stderr: expect.stringContaining("lacks the log and state") });

  expect(await copy.run("restore", backup)).toMatchObject({ code: 0, stderr: "" });
  // It flushes the log as it stops.
  await (await copy.serve("start", ...QUICK_TIMES)).stop();
  const ids = new Set((await copy.sql("SELECT event_id FROM events")).map((row) => row.event_id));
  expect(before.filter((id) => !ids.has(id))).toEqual([]);
  expect(ids.size).toBeLessThan(senders.acknowledged.size);

  await copy.serve("start", ...QUICK_TIMES);
  await expectCountedOnce(copy.sql, ids);
  await expectCountedOnce(original.sql, senders.acknowledged);
  expect(await copy.run("check")).toMatchObject({ code: 0 });
  const tokenIn = (folder) => readFileSync(join(folder, "admin-token"), "utf8");
  expect(tokenIn(restored)).toBe(tokenIn(data));
  expect([backup, join(restored, "admin-token")].map((path) => statSync(path).mode & 0o077)).toEqual([0, 0]);
});

test("imports come back row for row, and are known as imported", async () => {
  const { backup, original, copy } = await backedUpImport();
  const { stdout } = await copy.run("restore", backup, "--json");
  expect(JSON.parse(stdout).files).toBeGreaterThan(3);
  expect(await allRows(copy)).toEqual(await allRows(original));
  await copy.import(sample("shop.jsonl"));
  expect(await allRows(copy)).toEqual(await allRows(original));
});

test("a backup that is damaged, cut off or newer is refused, and nothing is written", async () => {
  const { backup, restored, copy } = await backedUpImport();
  const part = readdirSync(backup, { recursive: true }).find((name) => name.endsWith(".avro"));
  const edit = (name, change) => (folder) =>
    writeFileSync(join(folder, name), change(readFileSync(join(folder, name), "latin1")), "latin1");
  const harms = {
    [`${part} is damaged`]: edit(part, (text) => text.replace("Obj", "obj")),
    [`${part} is missing`]: (folder) => rmSync(join(folder, part)),
    "one that was cut off": (folder) => rmSync(join(folder, "backup.json")),
    "Upgrade Tidemark": edit("backup.json", (text) => text.replace('"version":1', '"version":2')),
    "backup.json is damaged": edit("backup.json", (text) => text.replace('"files/', '"../files/')),
  };
  for (const [message, harm] of Object.entries(harms)) {
    const harmed = scratchFolder();
    cpSync(backup, harmed, { recursive: true });
    harm(harmed);
    expect(await copy.run("restore", harmed)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
    expect(existsSync(restored)).toBe(false);
  }
});

test("neither command overwrites anything", async () => {
  const { data, backup, restored, original, copy } = await backedUpImport();
  const rows = await allRows(original);
  const refusals = [
    [original, ["backup", backup], "is not empty"],
    [original, ["backup", join(data, "files", "copy")], "is inside"],
    [original, ["backup", restored, "--files", "gs://bucket"], "copies a folder"],
    [original, ["restore", backup], "holds data already"],
    [copy, ["restore", backup, "--files", join(data, "files")], "--files is not empty"],
    [copy, ["restore", backup, "--warehouse", join(data, "warehouse")], "give a new one"],
  ];
  for (const [cli, args, message] of refusals)
    expect(await cli.run(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(await allRows(original)).toEqual(rows);
  expect(existsSync(restored)).toBe(false);
});

test("restore keeps an admin token that the folder has already", async () => {
  const { data, backup, restored, original, copy } = await backedUpImport();
  writeFileSync(join(data, "admin-token"), "backed up");
  expect(await original.run("backup", `${backup}-2`)).toMatchObject({ code: 0 });
  mkdirSync(restored);
  writeFileSync(join(restored, "admin-token"), "in use");
  expect(await copy.run("restore", `${backup}-2`)).toMatchObject({ code: 0 });
  expect(readFileSync(join(restored, "admin-token"), "utf8")).toBe("in use");
});
