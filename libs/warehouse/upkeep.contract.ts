import { expect, test } from "vitest";
import {
  countsOf,
  DAY,
  foldIntoSpan,
  loadEach,
  NOW,
  usersOf,
  visitor,
  visits,
} from "../../test/support/upkeep-rows.ts";
import { eraseFromParts } from "../batches/remove-rows.ts";
import { DAY_MS } from "../events/time.ts";
import { countOf, manifestOf, sampleRow, views, type WarehouseFixture } from "./warehouse.contract.ts";
import { rowsOf } from "./warehouse.ts";

export function upkeepContract(create: () => WarehouseFixture | Promise<WarehouseFixture>) {
  async function opened() {
    const fixture = await create();
    return { ...fixture, warehouse: await fixture.open() };
  }

  test("an erasure takes a site's visitor, an account and their rejects, and changes no other row", async () => {
    const { files, warehouse } = await opened();
    const ana = "ana's \\ $1 (é)";
    const reject = (payload) => ({ ...sampleRow("rejects", false, "stored"), site: "shop", payload });
    const rejects = [JSON.stringify({ user: ana }), "{acme", "acme2"].map(reject);
    const filled = { ...sampleRow("events", true, "stored"), site: "shop", user_id: "bo" };
    const live = await manifestOf(
      files,
      "live",
      1,
      { events: [...visits("live", [ana, null]).events, filled], rejects, ...views("live", 2) },
      visits("live", [ana], { site: "blog" }),
      visits("live", ["cy"], { account_id: "acme" }),
    );
    await warehouse.load(live);
    await warehouse.load(await manifestOf(files, "import-a", 1, visits("import-a", [ana, ana])));
    const events = async () =>
      rowsOf(await warehouse.query({ sql: "SELECT * FROM events ORDER BY site, user_id" }));
    const others = (await events()).filter(
      ({ site, user_id }) => site === "blog" || (user_id !== ana && user_id !== "cy"),
    );

    const people = { ...visitor(ana, "shop"), accounts: [{ id: "acme" }] };
    expect(await warehouse.remove(people, NOW)).toEqual({ events: 4, rejects: 2 });
    await warehouse.load(live);
    expect(await events()).toEqual(others);
    expect(await warehouse.remove(people, NOW)).toEqual({});
    expect(await countsOf(warehouse)).toEqual({
      ...{ "live events": [3, 2], "live rejects": [1, 2], "live page_traffic": [2, 0] },
      "import-a events": [0, 2],
    });
  });

  test("retention takes the days that have ended, and a manifest loaded again does not bring them back", async () => {
    const { files, warehouse, open } = await opened();
    const manifest = await manifestOf(files, "live", 1, views("live", 2, DAY - 1), views("live", 3, DAY));
    await warehouse.load(manifest);
    const expiry = { beforeMs: DAY + DAY_MS - 1 };
    expect(await warehouse.remove(expiry, NOW)).toEqual({ page_traffic: 2 });
    await (await open()).load(manifest);
    expect(await countOf(warehouse)).toBe(3);

    await warehouse.load(await manifestOf(files, "live", 2, views("live", 4, DAY - 1)));
    expect(await warehouse.remove(expiry, { nowMs: NOW.nowMs + DAY_MS })).toEqual({ page_traffic: 4 });
    expect(await countsOf(warehouse)).toEqual({ "live page_traffic": [3, 6] });
  });

  test("the inventory counts what parts had lost before their load, and nothing of an undone import", async () => {
    const { files, warehouse } = await opened();
    await warehouse.load(await manifestOf(files, "import-a", 1, visits("import-a", ["ana", "cy"])));
    await warehouse.remove(visitor("ana"), NOW);
    await warehouse.load({ ...(await manifestOf(files, "import-a", 2)), isUndo: true });

    const manifest = await manifestOf(
      files,
      "live",
      1,
      visits("live", ["ana", "bo"]),
      visits("live", ["a", "b"]),
    );
    manifest.parts[1].isExpired = true;
    await files.remove(manifest.parts[1].name);
    await eraseFromParts(files, visitor("ana"));
    await warehouse.load(manifest);
    expect([await usersOf(warehouse), await countsOf(warehouse)]).toEqual(["bo", { "live events": [1, 3] }]);
    expect((await warehouse.inventory()).loaded.get("live").runs).toEqual([[1, 1]]);
  });

  test("after compaction it still knows every manifest, alone or in a span", async () => {
    const { files, warehouse, open } = await opened();
    const manifests = await loadEach(files, warehouse, 4);
    const span = await foldIntoSpan(files, manifests.slice(0, 3));
    await warehouse.compact(NOW);
    const other = await open();
    for (const manifest of [...manifests, span]) await other.load(manifest);
    expect([await usersOf(other), (await other.loaded("live")).runs]).toEqual(["u1 u2 u3 u4", [[1, 4]]]);
  });

  test("a span loads once and whole, and is refused where some of it is loaded", async () => {
    const { files, warehouse, open } = await opened();
    const manifests = [];
    for (const n of [1, 2, 3, 4])
      manifests.push(await manifestOf(files, "live", n, visits("live", [`u${n}`])));
    const span = await foldIntoSpan(files, manifests.slice(0, 2));
    await Promise.all([warehouse.load(span), (await open()).load(span)]);
    await warehouse.load(manifests[0]);
    await warehouse.load(manifests[2]);
    await expect(warehouse.load(await foldIntoSpan(files, manifests.slice(2)))).rejects.toThrow(
      "only some of the manifests 3 to 4",
    );
    expect([await usersOf(warehouse), (await warehouse.loaded("live")).runs]).toEqual(["u1 u2 u3", [[1, 3]]]);
  });
}
