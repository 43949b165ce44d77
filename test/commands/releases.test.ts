// Each sample is a data folder that a release left behind when it was killed. None is ever written again.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { numberBytes, openDatabase } from "../../libs/lmdb/lmdb.ts";
import { contentOf } from "../../scripts/fixture/contents.js";
import { vouchForClock } from "../../scripts/fixture/vouch.js";
import { cliOn, sample } from "../support/cli.ts";
import { scratchFolder } from "../support/folders.ts";

function unpacked(release: string) {
  const data = scratchFolder();
  execFileSync("tar", ["-xzf", sample(`releases/${release}/data.tar.gz`), "-C", data]);
  return data;
}

async function contentsOf(cli, expected) {
  const contents = {};
  for (const [table, { columns }] of Object.entries(expected))
    contents[table] = contentOf(await cli.sql(`SELECT * FROM ${table}`), columns.split(","));
  return contents;
}

describe.each(readdirSync(sample("releases")))("the data of the release %s", (release) => {
  const expected = JSON.parse(readFileSync(sample(`releases/${release}/expected.json`), "utf8"));

  test("has its rows and models, is finished as that release would have, and outlasts upkeep and a restore", async () => {
    const data = unpacked(release);
    const cli = cliOn("--data", data);
    expect(await contentsOf(cli, expected.stored)).toEqual(expected.stored);
    expect(await cli.report("model")).toMatchObject(expected.models);

    await vouchForClock(data, Date.now());
    await (await cli.serve("start")).stop();
    expect(await contentsOf(cli, expected.finished)).toEqual(expected.finished);
    expect(await cli.run("upkeep")).toMatchObject({ code: 0 });
    expect(await contentsOf(cli, expected.finished)).toEqual(expected.finished);
    expect(await cli.run("check", "--stopped")).toMatchObject({ code: 0 });

    const [backup, copy] = [scratchFolder(), cliOn("--data", scratchFolder())];
    await cli.run("backup", backup);
    expect(await copy.run("restore", backup)).toMatchObject({ code: 0 });
    expect(await contentsOf(copy, expected.finished)).toEqual(expected.finished);
  });
});

describe("data of a newer format is refused with a clear message", () => {
  const raiseIn = (folder) => (data) => {
    for (const name of readdirSync(join(data, folder))) {
      const path = join(data, folder, name);
      writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), version: 99 }));
    }
  };
  const raiseDatabase = (name) => (data) => {
    const db = openDatabase(join(data, name));
    db.putSync("version", numberBytes(99));
    return db.close();
  };
  const start = ["start", "--port", "0"];

  test.each([
    ["the log", raiseDatabase("log"), start],
    ["the state", raiseDatabase("state"), start],
    ["a stream's shape", raiseIn("files/streams"), start],
    ["the manifests", raiseIn("files/manifests/live"), start],
    ["the spans", raiseIn("files/spans/live"), ["upkeep"]],
    [
      "the warehouse",
      (data) => writeFileSync(join(data, "warehouse/version.json"), '{"version":99}'),
      ["report", "pages"],
    ],
  ])("%s", async (_what, raise, args) => {
    const data = unpacked("with-upkeep");
    await raise(data);
    expect(await cliOn("--data", data).run(...args)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /has format version 99, and this release reads up to \d\. Upgrade Tidemark\./,
      ),
    });
  });
});
