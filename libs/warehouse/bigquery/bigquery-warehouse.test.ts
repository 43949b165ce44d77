import { expect, test, vi } from "vitest";
import { callEmulator, PROJECT } from "../../../test/support/bigquery-proxy.ts";
import { GOOGLE, newCloud } from "../../../test/support/google.ts";
import { describeWith } from "../../../test/support/services.ts";
import { countsOf, foldIntoSpan, loadEach, NOW, visitor, visits } from "../../../test/support/upkeep-rows.ts";
import { eraseFromParts } from "../../batches/remove-rows.ts";
import { upkeepContract } from "../upkeep.contract.ts";
import { manifestOf, views, warehouseContract } from "../warehouse.contract.ts";
import { rowsOf } from "../warehouse.ts";
import { fieldsOf } from "./table-layout.ts";

describeWith(GOOGLE, "the BigQuery warehouse", () => {
  warehouseContract(newCloud);
  upkeepContract(newCloud);

  test("deletes again when a rival statement got in the way, and counts a deletion whose end it did not see", async () => {
    const { files, proxy, open } = await newCloud();
    const warehouse = open();
    await warehouse.load(await manifestOf(files, "live", 1, visits("live", ["ana", "ana", "bo"])));
    let rivals = 1;
    proxy.failQuery = ({ query }) => {
      if (!query.startsWith("DELETE")) return undefined;
      if (rivals-- > 0)
        return { reason: "invalidQuery", message: "Could not serialize access to table events" };
      proxy.pollsToFail = Infinity;
    };
    await expect(warehouse.remove(visitor("ana"), NOW)).rejects.toThrow("unavailable");
    proxy.pollsToFail = 0;
    expect(await countsOf(warehouse)).toEqual({ "live events": [1, 2] });
    expect(await warehouse.remove(visitor("ana"), NOW)).toEqual({});
    proxy.forgetJobs();
    expect(await countsOf(warehouse)).toEqual({ "live events": [1, 2] });
  });

  test("counts the rows that an erasure takes from a part while its load job is on its way", async () => {
    const { files, proxy, open } = await newCloud();
    const warehouse = open();
    proxy.beforeLoad = () => eraseFromParts(files, visitor("ana"));
    await warehouse.load(await manifestOf(files, "live", 1, visits("live", ["ana", "ana", "bo"])));
    expect(await countsOf(warehouse)).toEqual({ "live events": [1, 2] });
  });

  test("erases an account with more browsers than one statement takes", async () => {
    const { files, proxy, open } = await newCloud();
    const warehouse = open();
    await warehouse.load(await manifestOf(files, "live", 1, visits("live", ["b0", "b2000", "other"])));
    const visitors = Array.from({ length: 2001 }, (_, n) => ({ id: `b${n}` }));
    expect(await warehouse.remove({ visitors, accounts: [] }, NOW)).toEqual({ events: 2 });
    const counts = proxy.configurations.map(({ query }) => query?.queryParameters?.length ?? 0);
    expect(Math.max(...counts), "the ids and the stream").toBe(2001);
  });

  test("removes no file for a load or an undo but those that Terraform lets the function remove", async () => {
    const { files, dataset, open } = await newCloud();
    const warehouse = open();
    const [remove, replace] = [vi.spyOn(files, "remove"), vi.spyOn(files, "replace")];
    await warehouse.load(await manifestOf(files, "import-a", 1, visits("import-a", ["ana", "bo"])));
    await warehouse.remove(visitor("ana"), NOW);
    await warehouse.load({ ...(await manifestOf(files, "import-a", 2)), isUndo: true });
    const folders = remove.mock.calls.map(([name]) => name.split("/").slice(0, 4).join("/"));
    expect(new Set(folders)).toEqual(new Set([`bigquery/${PROJECT}/${dataset}/removals`]));
    expect(replace).not.toHaveBeenCalled();
  });

  test("keeps a few files of its record for manifests that are folded", async () => {
    const { files, open } = await newCloud();
    const warehouse = open();
    const manifests = await loadEach(files, warehouse, 4);
    await foldIntoSpan(files, manifests.slice(0, 3));
    await warehouse.compact(NOW);
    expect((await files.list("bigquery/")).map((name) => name.split("/").slice(3).join("/"))).toEqual([
      "attempts/live/0000000004/events/0000000001.json",
      "attempts/live/0000000004/events/0000000002.json",
      "receipts/live/0000000001.json",
      "receipts/live/0000000004.json",
      "receipts/live/folded/0000000001-0000000003.json",
    ]);
  });

  test("makes its dataset where it is told, with tables partitioned by time and clustered by site", async () => {
    const { dataset, open } = await newCloud();
    await open({ location: "EU" }).query({ sql: "SELECT 1" });
    const layoutOf = async (table) => (await callEmulator("GET", `datasets/${dataset}/tables/${table}`))[1];
    expect(await layoutOf("events")).toMatchObject({
      timePartitioning: { type: "YEAR", field: "event_time" },
      clustering: { fields: ["site", "event_time"] },
    });
    expect(await layoutOf("sessions")).toMatchObject({
      timePartitioning: { type: "MONTH", field: "started_at" },
    });
    await expect(open({ location: "US" }).query({ sql: "SELECT 1" })).rejects.toThrow("is in EU, not US");
  });

  async function withTable(tableId: string, fields: object[]) {
    const cloud = await newCloud();
    const reference = { projectId: PROJECT, datasetId: cloud.dataset };
    await callEmulator("POST", "datasets", { datasetReference: reference });
    const table = { tableReference: { ...reference, tableId }, schema: { fields } };
    await callEmulator("POST", `datasets/${cloud.dataset}/tables`, table);
    return cloud.open();
  }

  test("adds the columns that an earlier release's table lacks", async () => {
    const warehouse = await withTable("sessions", fieldsOf("sessions").slice(0, -2));
    const { columns } = await warehouse.query({ sql: "SELECT * FROM sessions" });
    expect(columns).toEqual(fieldsOf("sessions").map((field) => field.name));
  });

  test("leaves alone a table that is someone else's", async () => {
    const warehouse = await withTable("events", [{ name: "other", type: "STRING" }]);
    await expect(warehouse.query({ sql: "SELECT 1" })).rejects.toThrow("is not Tidemark's");
  });

  test("gives each type of result in a form that JSON keeps", async () => {
    const sql = `SELECT 9007199254740993 AS large, NUMERIC '1.50' AS price, CAST('nan' AS FLOAT64) AS nan, @text AS text,
      DATE '2026-01-31' AS day, [DATETIME '2026-01-31 12:00:00'] AS times, STRUCT(1 AS n) AS nested`;
    const result = await (await newCloud()).open().query({ sql, parameters: { text: "{{projectId}}" } });
    expect(await rowsOf(result)).toEqual([
      {
        ...{ large: "9007199254740993", price: 1.5, nan: null, text: "{{projectId}}", day: "2026-01-31" },
        ...{ times: ["2026-01-31T12:00:00.000Z"], nested: { n: 1 } },
      },
    ]);
  });

  test("gives every page of a long result", async () => {
    const { files, open } = await newCloud();
    const warehouse = open();
    await warehouse.load(await manifestOf(files, "live", 1, views("live", 1200)));
    const rows = await rowsOf(await warehouse.query({ sql: "SELECT page FROM page_traffic" }));
    expect([rows.length, new Set(rows.map((row) => row.page)).size]).toEqual([1200, 1200]);
  });

  test("caps the bytes that a query bills, and says how to raise the cap", async () => {
    const { proxy, open } = await newCloud();
    proxy.failQuery = ({ maximumBytesBilled }) => ({
      reason: "bytesBilledLimitExceeded",
      message: `Query exceeded limit for bytes billed: ${maximumBytesBilled}.`,
    });
    await expect(open({ maxBytesBilled: 12345 }).query({ sql: "SELECT * FROM events" })).rejects.toThrow(
      /billed: 12345\. .* --max-bytes-billed/,
    );
  });
});
