import { expect, test } from "vitest";
import { GOOGLE, newCloud } from "../../../test/support/google.ts";
import { describeWith } from "../../../test/support/services.ts";
import { DAY_MS, HOUR_MS } from "../../events/time.ts";
import { countOf, manifestOf, views } from "../warehouse.contract.ts";
import { EXTRA_LOADS_PER_HOUR } from "./quota.ts";

const BACKEND_ERROR = { reason: "backendError", message: "Error encountered during execution." };
const UNREADABLE = { reason: "invalid", message: "The Apache Avro library failed to read data." };

/** A manifest whose parts hold 1, 2, 4 and 8 rows, so that a count tells which are loaded. */
async function fourParts(stream = "live") {
  const cloud = await newCloud();
  const manifest = await manifestOf(
    cloud.files,
    stream,
    1,
    ...[1, 2, 4, 8].map((rows) => views(stream, rows)),
  );
  return { ...cloud, manifest, warehouse: cloud.open(), names: manifest.parts.map((part) => part.name) };
}

describeWith(GOOGLE, "loading BigQuery exactly once", () => {
  test("a table is one job, which is not repeated after BigQuery has forgotten it", async () => {
    const { proxy, files, manifest, names, warehouse, open } = await fourParts();
    await warehouse.load(manifest);
    proxy.forgetJobs();
    await open().load(manifest);
    expect(proxy.configurations).toMatchObject([
      {
        load: {
          sourceUris: names.map((name) => files.uriOf(name)),
          useAvroLogicalTypes: true,
          createDisposition: "CREATE_NEVER",
        },
      },
    ]);
    expect(await countOf(warehouse)).toBe(15);
  });

  test("two datasets of one project can be loaded from the same files", async () => {
    const { manifest, dataset, warehouse, open } = await fourParts();
    const second = open({ dataset: `${dataset}_copy` });
    await Promise.all([warehouse.load(manifest), second.load(manifest)]);
    expect([await countOf(warehouse), await countOf(second)]).toEqual([15, 15]);
  });

  test("a failed poll is not a failed job, and a job too old to look up is not run again", async () => {
    const { proxy, manifest, warehouse, open } = await fourParts();
    proxy.pollsToFail = Infinity;
    await expect(warehouse.load(manifest)).rejects.toThrow("unavailable");
    proxy.pollsToFail = 0;
    proxy.forgetJobs();
    await expect(open({ now: () => Date.now() + 200 * DAY_MS }).load(manifest)).rejects.toThrow(
      "may have forgotten",
    );
    expect([proxy.loads.length, await countOf(warehouse)]).toEqual([1, 15]);
  });

  test("jobs that keep failing are tried again after a pause, which every loader keeps", async () => {
    const { proxy, manifest, warehouse, open } = await fourParts();
    proxy.failLoad = () => BACKEND_ERROR;
    for (let n = 0; n < 3; n++) await expect(open().load(manifest)).rejects.toThrow(BACKEND_ERROR.message);
    expect(proxy.loads).toHaveLength(2);
    proxy.failLoad = () => undefined;
    await open({ now: () => Date.now() + HOUR_MS }).load(manifest);
    expect(proxy.loads.map(({ jobId }) => jobId.split("_").at(-1))).toEqual(["1", "2", "3"]);
    expect(await countOf(warehouse)).toBe(15);
  });

  test("a table that does not fit sets no file aside", async () => {
    const { proxy, manifest, warehouse } = await fourParts();
    proxy.failLoad = () => ({ reason: "invalid", message: "Provided Schema does not match Table t." });
    await expect(warehouse.load(manifest)).rejects.toThrow("tried again later");
    expect(proxy.loads.map(({ uris }) => uris.length)).toEqual([4, 4]);
  });

  test("a refused file blocks nothing, costs no more jobs, and loads when asked", async () => {
    const { proxy, files, manifest, names, warehouse, open } = await fourParts();
    const bad = files.uriOf(names[2]);
    proxy.failLoad = ({ uris }) =>
      uris.includes(bad) ? { ...UNREADABLE, location: bad.replace("gs://", "bigstore/") } : undefined;
    await expect(warehouse.load(manifest)).rejects.toThrow(`${names[2]} (${UNREADABLE.message})`);
    await expect(open().load(manifest)).rejects.toThrow(names[2]);
    expect(proxy.loads).toHaveLength(2);
    await warehouse.load(await manifestOf(files, "live", 2, views("live", 100)));
    expect([await countOf(warehouse), (await warehouse.loaded("live")).runs]).toEqual([111, [[2, 2]]]);

    proxy.failLoad = () => undefined;
    await open({ retry: true }).load(manifest);
    expect([await countOf(warehouse), (await warehouse.loaded("live")).runs]).toEqual([115, [[1, 2]]]);
  });

  test("racing loaders agree on the search for a refused file that BigQuery does not name", async () => {
    const { proxy, files, manifest, names, warehouse, open } = await fourParts();
    proxy.failLoad = ({ uris }) => (uris.includes(files.uriOf(names[1])) ? UNREADABLE : undefined);
    const refusedBy = () => expect(open().load(manifest)).rejects.toThrow(names[1]);
    await Promise.all([refusedBy(), refusedBy(), refusedBy()]);
    expect(proxy.loads.map(({ uris }) => uris.length)).toEqual([4, 2, 1, 1, 2]);
    expect(await countOf(warehouse)).toBe(13);
  });

  test("a file that is cut short never reaches BigQuery, and loads by itself once restored", async () => {
    const { proxy, files, manifest, names, warehouse } = await fourParts();
    const whole = await files.read(names[3]);
    const replaceWith = (bytes) => files.remove(names[3]).then(() => files.create(names[3], bytes));
    // At the end of a block, where BigQuery would notice nothing.
    await replaceWith(whole.subarray(0, whole.indexOf(whole.subarray(-16)) + 16));
    await expect(warehouse.load(manifest)).rejects.toThrow("0 of its 8 rows");
    expect(await countOf(warehouse)).toBe(7);
    await replaceWith(whole);
    await warehouse.load(manifest);
    expect([proxy.loads.length, await countOf(warehouse)]).toEqual([2, 15]);
  });

  test("retries stop at the hour's share of the quota, and new manifests go on", async () => {
    const { proxy, files, open } = await newCloud();
    let nowMs = Date.now();
    const warehouse = open({ now: () => nowMs });
    const manifest = await manifestOf(
      files,
      "live",
      1,
      ...Array.from({ length: 12 }, () => views("live", 1)),
    );
    proxy.failLoad = ({ uris }) => (uris.length > 1 ? UNREADABLE : undefined);
    await expect(warehouse.load(manifest)).rejects.toThrow("load quota");
    expect(proxy.loads).toHaveLength(1 + EXTRA_LOADS_PER_HOUR);
    await warehouse.load(await manifestOf(files, "live", 2, views("live", 100)));
    nowMs += HOUR_MS;
    await warehouse.load(manifest);
    expect(await countOf(warehouse)).toBe(112);
  });

  test("a load whose request is on its way during an undo never starts", async () => {
    const { proxy, files, manifest, warehouse, open } = await fourParts("import-a");
    const undo = { ...(await manifestOf(files, "import-a", 2)), isUndo: true };
    proxy.beforeLoad = () => open().load(undo);
    await warehouse.load(manifest);
    expect([proxy.loads, proxy.conflicts, await countOf(warehouse)]).toEqual([[], 1, 0]);
  });
});
