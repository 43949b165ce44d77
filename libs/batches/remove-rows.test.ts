import { writeFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import avsc from "avsc";
import { expect, test } from "vitest";
import { scratchFolder } from "../../test/support/folders.ts";
import { FolderFiles } from "../files/folder-files.ts";
import { manifestOf, sampleRow } from "../warehouse/warehouse.contract.ts";
import { readPart } from "./parts.ts";
import { partsWithOrigins, placedRows } from "./placed-rows.ts";
import { eraseFromParts } from "./remove-rows.ts";

const USERS = ["ana", "ana", "bob", "cat", "ana", "dan", "bob"];
const visitor = (id: string) => ({ visitors: [{ id }], accounts: [] });

/** No manifest is published. With 200 rounds the part has several blocks. */
async function create(rounds = 1) {
  const folder = scratchFolder();
  const files = new FolderFiles(folder);
  const events = Array.from({ length: rounds * USERS.length }, (_, n) => ({
    ...sampleRow("events", n % 2 === 0, "stored"),
    ...{ event_id: `e${n}`, user_id: USERS[n % USERS.length] },
  }));
  const [[part, origin]] = partsWithOrigins(await manifestOf(files, "live", 1, { events }));
  const placed = async () => (await Readable.from(placedRows(files, part, origin)).toArray()).flat();
  return { folder, files, part, placed };
}

test("the other rows keep their values and their places, through one erasure after another", async () => {
  const { files, part, placed } = await create(200);
  const before = await placed();
  expect(await eraseFromParts(files, visitor("ana"))).toEqual({ removed: { events: 600 }, problems: [] });
  expect((await eraseFromParts(files, visitor("bob"))).removed).toEqual({ events: 400 });
  expect((await eraseFromParts(files, visitor("bob"))).removed).toEqual({});

  expect(await placed()).toEqual(before.filter(({ record }) => /cat|dan/.test(record.user_id)));
  expect(await readPart(files, part)).toMatchObject({ rows: 400, removedRows: 1000 });
  const decoder = Readable.from([await files.read(part.name)]).pipe(new avsc.streams.BlockDecoder());
  expect(await decoder.toArray()).toHaveLength(400);
});

test("erasures at the same time never bring back each other's rows", async () => {
  const { files, placed } = await create();
  await Promise.all(["ana", "bob", "cat"].map((id) => eraseFromParts(files, visitor(id))));
  expect(await placed()).toMatchObject([{ record: { user_id: "dan" }, place: 5 }]);
});

test("an erasure takes drafts too, and names a part that it cannot read", async () => {
  const { folder, files } = await create();
  const draft = join(folder, "parts/live/events", `.${crypto.randomUUID()}.draft`);
  writeFileSync(draft, "ana");
  await files.create("parts/live/events/a.avro", Buffer.from("Obj"));
  expect(await eraseFromParts(files, visitor("ana"))).toEqual({
    removed: { events: 3 },
    problems: [expect.stringContaining("parts/live/events/a.avro is damaged")],
  });
  expect(existsSync(draft)).toBe(false);
});
