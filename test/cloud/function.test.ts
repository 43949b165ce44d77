import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { publishManifest } from "../../libs/batches/manifest.ts";
import { manifestName } from "../../libs/batches/names.ts";
import { TABLE_NAMES } from "../../libs/tables/tables.ts";
import { countOf, manifestOf, views } from "../../libs/warehouse/warehouse.contract.ts";
import { scratchFolder } from "../support/folders.ts";
import { GOOGLE, newCloud } from "../support/google.ts";
import { installDependencies } from "../support/install.ts";
import { MAIN, tidemark, launch } from "../support/cli.ts";
import { describeWith } from "../support/services.ts";
import { expectSameRows, importedToParquet } from "./imported.ts";

const FRAMEWORK = "node_modules/@google-cloud/functions-framework/build/src/main.js";

test("build-function replaces its own build, and nothing else", async () => {
  const [own, other] = [scratchFolder(), scratchFolder()];
  for (let n = 0; n < 2; n++) expect(await tidemark(["build-function", own])).toMatchObject({ code: 0 });
  writeFileSync(join(other, "package.json"), "{}");
  expect(await tidemark(["build-function", other])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("empty folder"),
  });
  expect(readdirSync(other)).toEqual(["package.json"]);
});

describeWith(GOOGLE, "the built Cloud Function", () => {
  let folder: string;

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "tidemark-function-"));
    execFileSync(process.execPath, [MAIN, "build-function", folder]);
    installDependencies(folder);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  function startFunction(target: string, variables: Record<string, string>) {
    const args = ["--import", resolve("test/support/listen-on-loopback.js"), FRAMEWORK, `--target=${target}`];
    return launch(args, { script: [], env: variables, cwd: folder });
  }

  async function serve(target: string, { variables, bucket }) {
    const { output, child, ended } = startFunction(target, variables);
    await expect.poll(() => output.stdout + output.stderr).toContain("Loopback port");
    const url = `http://127.0.0.1:${/Loopback port (\d+)/.exec(output.stdout)[1]}`;
    const finalized = async (name: string, inBucket = bucket) => {
      const headers = {
        ...{ "content-type": "application/json", "ce-specversion": "1.0", "ce-id": "1" },
        "ce-type": "google.cloud.storage.object.v1.finalized",
        "ce-source": `//storage.googleapis.com/projects/_/buckets/${inBucket}`,
      };
      const body = JSON.stringify({ bucket: inBucket, name, size: "100", generation: "1" });
      return (await fetch(url, { method: "POST", headers, body })).status;
    };
    const announce = ({ stream, number }) => finalized(`clicks/${manifestName(stream, number)}`);
    return { url, output, child, ended, finalized, announce };
  }

  async function publish({ files }, number: number, rows: number) {
    return publishManifest(files, await manifestOf(files, "live", number, views("live", rows)));
  }

  test("is installed without the packages of the other roles", () => {
    const heavy = ["@duckdb/node-api", "lmdb", "kafkajs", "ioredis", "fastify", "typescript"];
    expect(heavy.filter((name) => existsSync(join(folder, "node_modules", name)))).toEqual([]);
  });

  test("gives BigQuery the rows that Parquet has, and ignores every other object", async () => {
    const cloud = await importedToParquet();
    const { finalized, announce } = await serve("load", cloud);
    const name = manifestName(cloud.manifest.stream, 1);
    for (const other of [
      `clicks/${cloud.manifest.parts[0].name}`,
      name,
      `clicks/${manifestName("gone", 1)}`,
    ]) {
      expect(await finalized(other)).toBe(204);
    }
    expect(await finalized(`clicks/${name}`, "another-bucket")).toBe(204);
    expect(cloud.proxy.loads).toEqual([]);

    expect(await announce(cloud.manifest)).toBe(204);
    expect(cloud.proxy.loads).toHaveLength(TABLE_NAMES.length);
    await expectSameRows(cloud.open(), cloud.parquet);
  });

  test("ends with the rows there once, whatever happens to an event or a job", async () => {
    const cloud = await newCloud();
    const { proxy } = cloud;
    const { announce, output } = await serve("load", cloud);
    const warehouse = cloud.open();
    const tally = async () => ({
      rows: await countOf(warehouse),
      jobs: proxy.loads.length,
      conflicts: proxy.conflicts,
    });

    const twice = await publish(cloud, 1, 1);
    expect([await announce(twice), await announce(twice)]).toEqual([204, 204]);
    expect(await tally(), "the same event twice").toEqual({ rows: 1, jobs: 1, conflicts: 0 });

    const raced = await publish(cloud, 2, 10);
    let arrived = 0;
    const both = new Promise(
      (release) => (proxy.beforeLoad = () => (++arrived === 2 ? release(true) : both)),
    );
    expect(await Promise.all([announce(raced), announce(raced)])).toEqual([204, 204]);
    expect(await tally(), "two at once").toEqual({ rows: 11, jobs: 2, conflicts: 1 });

    proxy.repliesToLose = 1;
    expect(await announce(await publish(cloud, 3, 100))).toBe(204);
    expect(await tally(), "a lost reply").toEqual({ rows: 111, jobs: 3, conflicts: 2 });

    proxy.failLoad = ({ jobId }) =>
      jobId.endsWith("_1") ? { reason: "backendError", message: "Try again." } : undefined;
    expect(await announce(await publish(cloud, 4, 1000))).toBe(204);
    expect(await tally(), "a failed job").toEqual({ rows: 1111, jobs: 5, conflicts: 2 });

    proxy.repliesToLose = 1;
    expect(await announce(await publish(cloud, 5, 2))).toBe(204);
    expect(await tally(), "a 409 from a job that failed").toEqual({ rows: 1113, jobs: 7, conflicts: 3 });

    proxy.failLoad = () => ({ reason: "backendError", message: "Try again." });
    expect(await announce(await publish(cloud, 6, 1)), "asks for another delivery").toBe(500);
    proxy.failLoad = () => ({ reason: "invalid", message: "Unreadable." });
    expect(await announce(await publish(cloud, 7, 1)), "asks for no other delivery").toBe(204);
    await expect.poll(() => output.stderr).toMatch(/"severity":"ERROR".*Set aside.*Unreadable/);
  });

  test("is killed between load and record, and the sweep finishes that and what no trigger announced", async () => {
    const cloud = await newCloud();
    const { proxy } = cloud;
    const [doomed, sweeper] = await Promise.all([serve("load", cloud), serve("sweep", cloud)]);
    const warehouse = cloud.open();
    proxy.afterLoad = () => (doomed.child.kill("SIGKILL"), doomed.ended);
    await expect(doomed.announce(await publish(cloud, 1, 5))).rejects.toThrow();
    expect([
      (await doomed.ended).signal,
      await countOf(warehouse),
      (await warehouse.loaded("live")).runs,
    ]).toEqual(["SIGKILL", 5, []]);

    await publish(cloud, 2, 10);
    const response = await fetch(sweeper.url, { method: "POST" });
    expect([response.status, await response.json()]).toEqual([200, { problems: [] }]);
    expect([await countOf(warehouse), proxy.loads.length, (await warehouse.loaded("live")).runs]).toEqual([
      15,
      2,
      [[1, 2]],
    ]);
  });

  test("says that it does not apply retention", async () => {
    const { variables, bucket } = await newCloud();
    const { output } = await serve("sweep", {
      bucket,
      variables: { ...variables, TIDEMARK_RETENTION: "90d" },
    });
    await expect.poll(() => output.stderr).toContain("ignores TIDEMARK_RETENTION");
  });

  test("does not start without its settings", async () => {
    const { code, stderr } = await startFunction("load", {}).ended;
    expect([code === 0, stderr]).toEqual([false, expect.stringContaining("Set TIDEMARK_FILES")]);
  });
});
