import { expect, test, vi } from "vitest";
import { publishManifest } from "../../libs/batches/manifest.ts";
import { FolderFiles } from "../../libs/files/folder-files.ts";
import { ParquetWarehouse } from "../../libs/warehouse/parquet/parquet-warehouse.ts";
import { countOf, manifestOf, views } from "../../libs/warehouse/warehouse.contract.ts";
import { closedAfterTest, scratchFolder } from "../../test/support/folders.ts";
import { Sweeper } from "./sweeper.ts";

function create() {
  const files = new FolderFiles(scratchFolder());
  const warehouse = closedAfterTest(new ParquetWarehouse(scratchFolder(), files));
  return {
    files,
    warehouse,
    sweeper: new Sweeper(files, warehouse, Date.now),
    publish: async (stream: string, number: number, rows: number) =>
      publishManifest(files, await manifestOf(files, stream, number, views(stream, rows))),
    undo: async (stream: string) =>
      publishManifest(files, { ...(await manifestOf(files, stream, 2)), isUndo: true }),
  };
}

test("a sweep loads every stream, and the next one what has come since", async () => {
  const { warehouse, sweeper, publish, undo } = create();
  await publish("live", 1, 1);
  await publish("import-a", 1, 10);
  expect([await sweeper.sweep(), await countOf(warehouse)]).toEqual([[], 11]);
  await publish("live", 2, 2);
  await publish("dir:/in", 1, 100);
  await undo("import-a");
  expect([await sweeper.sweep(), await countOf(warehouse)]).toEqual([[], 103]);
});

test("an import that was undone before it was loaded needs no parts", async () => {
  const { files, warehouse, sweeper, publish, undo } = create();
  await files.remove((await publish("import-a", 1, 10)).parts[0].name);
  await undo("import-a");
  expect([await sweeper.sweep(), await countOf(warehouse)]).toEqual([[], 0]);
});

test("a manifest that cannot be loaded is named, and blocks no other", async () => {
  const { files, warehouse, sweeper, publish } = create();
  for (const stream of ["live", "import-a"]) await files.remove((await publish(stream, 1, 1)).parts[0].name);
  await publish("live", 2, 10);
  await publish("import-b", 1, 100);
  expect(await sweeper.sweep()).toEqual([
    expect.stringContaining("Manifest 1 of live"),
    expect.stringContaining("Manifest 1 of import-a"),
  ]);
  expect(await countOf(warehouse)).toBe(110);
});

test("a repeated sweep does not look at the past again", async () => {
  const { files, sweeper, publish } = create();
  for (const number of [1, 2, 3]) await publish("live", number, 1);
  await publish("import-a", 1, 1);
  await sweeper.sweep();
  const [list, read] = [vi.spyOn(files, "list"), vi.spyOn(files, "read")];
  await sweeper.sweep();
  expect([list.mock.calls, read.mock.calls]).toEqual([
    [["manifests/import-"]],
    [["manifests/live/0000000004.json"], ["spans/live/0000000001.json"]],
  ]);
});
