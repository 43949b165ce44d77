import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { newParquet } from "../../../test/support/parquet.ts";
import { upkeepContract } from "../upkeep.contract.ts";
import { countOf, manifestOf, sampleRow, views, warehouseContract } from "../warehouse.contract.ts";
import { rowsOf } from "../warehouse.ts";

const run = async (sql: string, warehouse = newParquet().open()) => rowsOf(await warehouse.query({ sql }));

describe("the Parquet warehouse", () => {
  warehouseContract(newParquet);
  upkeepContract(newParquet);

  test("puts each row into the folder of its day", async () => {
    const { folder, files, open } = newParquet();
    const midnightMs = Date.UTC(2026, 1, 1);
    await open().load(
      await manifestOf(files, "live", 1, views("live", 1, midnightMs - 1), views("live", 1, midnightMs)),
    );
    expect(readdirSync(join(folder, "page_traffic"))).toEqual(["date=2026-01-31", "date=2026-02-01"]);
  });

  test("a load that died before its receipt is invisible, and is finished by the next", async () => {
    const { folder, files, open } = newParquet();
    const warehouse = open();
    const manifest = await manifestOf(files, "live", 1, views("live", 100));
    await warehouse.load(manifest);
    rmSync(join(folder, "receipts"), { recursive: true });
    expect(await countOf(warehouse)).toBe(0);
    await warehouse.load(manifest);
    expect(await countOf(warehouse)).toBe(100);
  });

  test("gives up a query when it is asked to, and answers the next", async () => {
    const warehouse = newParquet().open();
    const sql = "SELECT max(hash(range)) FROM range(1000000000000)";
    await expect(warehouse.query({ sql, signal: AbortSignal.timeout(200) })).rejects.toThrow();
    expect(await run("SELECT 1 AS one", warehouse)).toEqual([{ one: 1 }]);
  });

  test("keeps a report's result until its files change, and never that of a user's query", async () => {
    const { files, open } = newParquet();
    const warehouse = open();
    const sql = "SELECT count(*) AS n, random() AS chance FROM page_traffic";
    const report = async () => rowsOf(await warehouse.query({ sql, slices: [] }));
    const first = await report();
    expect(await report()).toEqual(first);
    expect(await run(sql, warehouse)).not.toEqual(await run(sql, warehouse));
    await open().load(await manifestOf(files, "live", 1, views("live", 3)));
    expect(await report()).toMatchObject([{ n: 3 }]);
  });

  test("runs a step once for the reports that share it, and keeps only a few", async () => {
    const warehouse = newParquet().open();
    const report = async (name, n) => {
      const steps = [{ name: "step", sql: "SELECT $n + random() AS chance" }];
      const sql = `SELECT chance FROM step WHERE $name = $name`;
      return rowsOf(await warehouse.query({ sql, parameters: { name, n }, slices: [], steps }));
    };
    const [first, second] = await Promise.all([report("a", 0), report("b", 0)]);
    expect(second).toEqual(first);
    for (let n = 1; n < 11; n++) expect(await report("a", n)).not.toEqual(first);
    expect(await run("FROM duckdb_tables()", warehouse)).toHaveLength(8);
  });

  test("knows the repeated ids as files come and go", async () => {
    const { files, open } = newParquet();
    const warehouse = open();
    const load = async (stream, ...ids) => {
      const events = ids.map((event_id) => ({ ...sampleRow("events", true, "stored"), stream, event_id }));
      await warehouse.load(await manifestOf(files, stream, 1, { events }));
    };
    const idsOf = async (ids) => {
      const slices = [{ name: "part", table: "events", ids }];
      const rows = await rowsOf(await warehouse.query({ sql: "SELECT event_id FROM part", slices }));
      return rows.map((row) => row.event_id).sort();
    };
    const split = () => Promise.all([idsOf("single"), idsOf("repeated")]).then((both) => both.map(String));
    await load("live", "a", "b", "c", "c");
    expect(await split()).toEqual(["a,b", "c,c"]);
    await load("import-1", "b", "d");
    expect(await split()).toEqual(["a,d", "b,b,c,c"]);
    await warehouse.load({ ...(await manifestOf(files, "import-1", 2)), isUndo: true });
    expect(await split()).toEqual(["a,b", "c,c"]);
  });

  test("refuses a part that is cut short, also at the end of a block", async () => {
    const { files, open } = newParquet();
    const manifest = await manifestOf(files, "live", 1, views("live", 60_000));
    const { name } = manifest.parts[0];
    const bytes = await files.read(name);
    const marker = bytes.subarray(-16);
    for (const end of [10, bytes.length - 1, bytes.lastIndexOf(marker, -17) + 16]) {
      await files.remove(name);
      await files.create(name, bytes.subarray(0, end));
      await expect(open().load(manifest)).rejects.toThrow(/cut short|of its 60000 rows/);
    }
  });

  test("refuses another manifest under a number that it has loaded", async () => {
    const { files, open } = newParquet();
    await open().load(await manifestOf(files, "live", 1, views("live", 1)));
    await expect(open().load(await manifestOf(files, "live", 1, views("live", 2)))).rejects.toThrow(
      "other --files",
    );
  });

  test("reads a file that lacks a newer column", async () => {
    const { folder, files, open } = newParquet("plain");
    const warehouse = open();
    await warehouse.load(await manifestOf(files, "live", 1, views("live", 1)));
    const day = join(folder, "page_traffic", "date=2026-01-31");
    const [name] = readdirSync(day);
    await run(`COPY (SELECT * EXCLUDE (page) FROM page_traffic) TO '${join(day, name)}'`, warehouse);
    expect(await run("SELECT page, pageviews FROM page_traffic", warehouse)).toEqual([
      { page: null, pageviews: 1 },
    ]);
  });

  test("gives each type of result in a form that JSON keeps", async () => {
    const sql = `SELECT 1::HUGEINT AS small, 9007199254740993 AS large, 1.50::DECIMAL(4, 2) AS price, 'nan'::DOUBLE AS nan,
      DATE '2026-01-31' AS day, INTERVAL 90 SECOND AS span, [TIMESTAMP '2026-01-31 12:00'] AS times, {'n': 1::BIGINT} AS nested`;
    expect(await run(sql)).toEqual([
      {
        ...{
          small: 1,
          large: "9007199254740993",
          price: 1.5,
          nan: null,
          day: "2026-01-31",
          span: "00:01:30",
        },
        ...{ times: ["2026-01-31T12:00:00.000Z"], nested: { n: 1 } },
      },
    ]);
  });

  test("a query that fails after many rows is a failure, not a short result", async () => {
    await expect(run("SELECT if(n = 900000, error('boom'), n) FROM range(1000000) t(n)")).rejects.toThrow(
      "boom",
    );
  });

  test("is set never to download an extension, and a query writes nothing", async () => {
    const { folder, open } = newParquet();
    const sql = `SELECT current_setting('autoinstall_known_extensions') AS installs,
      current_setting('custom_extension_repository') AS repository`;
    expect(await run(sql, open())).toEqual([
      { installs: false, repository: expect.not.stringContaining("://") },
    ]);
    expect(existsSync(folder)).toBe(false);
  });
});
