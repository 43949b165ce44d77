import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { partSetOf } from "../../test/support/rows.ts";
import type { Manifest } from "../batches/manifest.ts";
import type { Files } from "../files/files.ts";
import { TABLE_NAMES, TABLES } from "../tables/tables.ts";
import { rowsOf, type Warehouse } from "./warehouse.ts";

export interface WarehouseFixture {
  files: Files;
  /** Each call opens the same warehouse, as another process would. */
  open(): Warehouse | Promise<Warehouse>;
}

const NOON_MS = Date.UTC(2026, 0, 31, 12, 0, 0, 123);
const AWKWARD_TEXT = 'a "b" \\ \' café 🌊 \n\t\u0001 , {"c0":1}';
const VALUES = {
  text: [AWKWARD_TEXT, AWKWARD_TEXT],
  integer: [1_000_000_000_007, 1_000_000_000_007],
  number: [-1234.56, -1234.56],
  flag: [true, true],
  time: [NOON_MS, "2026-01-31T12:00:00.123Z"],
  bytes: [Buffer.of(0, 255, 7), "AP8H"],
};

/** A row with every column filled or, where it can be, empty: as it is stored, or as a query gives it. */
export function sampleRow(table: string, isFilled: boolean, form: "stored" | "queried") {
  const valueOf = ({ kind, mode }) => {
    const value = VALUES[kind][form === "stored" ? 0 : 1];
    if (mode === "list") return isFilled ? [value, value] : [];
    return isFilled || mode === "required" ? value : null;
  };
  const row = Object.fromEntries(
    Object.entries(TABLES[table].columns).map(([name, column]) => [name, valueOf(column)]),
  );
  return { ...row, site: isFilled ? "filled" : "sparse", stream: "live" };
}

export async function manifestOf(files: Files, stream: string, number: number, ...batches: object[]) {
  const parts = [];
  for (const rows of batches) {
    parts.push(...(await partSetOf(rows).write(files, stream, randomUUID())));
  }
  return { stream, number, id: randomUUID(), publishedAtMs: Date.now(), parts } as Manifest;
}

export function views(stream: string, count: number, startMs = NOON_MS) {
  const row = (n: number) => ({ site: "shop", stream, window_start: startMs, page: `/${n}`, pageviews: 1 });
  return { page_traffic: Array.from({ length: count }, (_, n) => row(n)) };
}

export async function countOf(warehouse: Warehouse, table = "page_traffic") {
  return (await rowsOf(await warehouse.query({ sql: `SELECT COUNT(*) AS n FROM ${table}` })))[0].n;
}

export function warehouseContract(create: () => WarehouseFixture | Promise<WarehouseFixture>) {
  async function opened() {
    const fixture = await create();
    return { ...fixture, warehouse: await fixture.open() };
  }

  test("every table can be queried before anything is loaded", async () => {
    const { warehouse } = await opened();
    for (const table of TABLE_NAMES) expect(await countOf(warehouse, table)).toBe(0);
    expect(await warehouse.loaded("live")).toMatchObject({ runs: [] });
  });

  test("every column of every table comes back as it went in", async () => {
    const { files, warehouse } = await opened();
    const both = (table, form) => [sampleRow(table, true, form), sampleRow(table, false, form)];
    const rows = Object.fromEntries(TABLE_NAMES.map((table) => [table, both(table, "stored")]));
    await warehouse.load(await manifestOf(files, "live", 1, rows));
    for (const table of TABLE_NAMES) {
      const result = await warehouse.query({ sql: `SELECT * FROM ${table} ORDER BY site` });
      expect(await rowsOf(result)).toEqual(both(table, "queried"));
    }
  });

  test("a manifest loaded twice, or by two loaders at once, is there once", async () => {
    const { files, warehouse, open } = await opened();
    const manifest = await manifestOf(
      files,
      "live",
      1,
      views("live", 60),
      views("live", 40, NOON_MS - 86_400_000),
    );
    const rival = await open();
    await Promise.all([warehouse.load(manifest), rival.load(manifest)]);
    await (await open()).load(manifest);
    expect(await countOf(warehouse)).toBe(100);
  });

  test("manifests load in any order, and it knows which have", async () => {
    const { files, warehouse, open } = await opened();
    await warehouse.load(await manifestOf(files, "live", 3, views("live", 3)));
    await warehouse.load(await manifestOf(files, "live", 1));
    await warehouse.load(await manifestOf(files, "import-a", 1, views("import-a", 10)));
    expect(await (await open()).loaded("live")).toMatchObject({
      size: 2,
      runs: [
        [1, 1],
        [3, 3],
      ],
    });
    expect(await countOf(warehouse)).toBe(13);
  });

  test("an undo removes one stream, and a slow loader does not bring it back", async () => {
    const { files, warehouse } = await opened();
    await warehouse.load(await manifestOf(files, "live", 1, views("live", 3)));
    await warehouse.load(await manifestOf(files, "import-a", 1, views("import-a", 10)));
    const slow = await manifestOf(files, "import-b", 1, views("import-b", 100));
    for (const stream of ["import-a", "import-b"]) {
      await warehouse.load({ ...(await manifestOf(files, stream, 2)), isUndo: true });
    }
    await warehouse.load(slow);
    expect(await countOf(warehouse)).toBe(3);
  });

  test("a manifest with a missing part loads nothing, and all of it once the part is back", async () => {
    const { files, warehouse } = await opened();
    const manifest = await manifestOf(files, "live", 1, views("live", 5));
    const { name } = manifest.parts[0];
    const bytes = await files.read(name);
    await files.remove(name);
    await expect(warehouse.load(manifest)).rejects.toThrow(name);
    expect([await countOf(warehouse), (await warehouse.loaded("live")).size]).toEqual([0, 0]);

    await files.create(name, bytes);
    await warehouse.load(manifest);
    expect(await countOf(warehouse)).toBe(5);
  });

  test("a parameter is a value, whatever it holds", async () => {
    const { warehouse } = await opened();
    const { parameter, timeOfMs } = warehouse.dialect;
    const text = "'; DROP TABLE events; --";
    const sql = `SELECT ${parameter("text")} AS given, ${timeOfMs(parameter("ms"))} AS moment`;
    expect(await rowsOf(await warehouse.query({ sql, parameters: { text, ms: NOON_MS } }))).toEqual([
      { given: text, moment: "2026-01-31T12:00:00.123Z" },
    ]);
  });

  test("a wrong query fails and says why", async () => {
    const { warehouse } = await opened();
    await expect(warehouse.query({ sql: "SELECT no_such_column FROM events" })).rejects.toThrow(
      "no_such_column",
    );
  });
}
