import { expect, test } from "vitest";
import { eraseFromParts } from "../../libs/batches/remove-rows.ts";
import { disagreements } from "../../libs/checks/agreement.ts";
import { readStreams } from "../../libs/checks/stream-record.ts";
import { stretchesOf } from "../../libs/checks/stretches.ts";
import { faultsIn, findingsIn } from "../support/checking.ts";
import { at } from "../support/drive.ts";
import { rig } from "../support/rig.ts";

async function running() {
  const server = await rig();
  const parts = {
    files: server.files,
    warehouse: server.warehouse,
    now: server.parts.now,
    running: ["live"],
  };
  async function send(time: string, ...events: object[]) {
    await server.setClock(time);
    if (events.length > 0) await server.post(events.map((event) => ({ site: "shop", page: "/", ...event })));
    await server.flush();
  }
  return { ...server, parts, send };
}

test("a quiet site is a note, and a stalled worker or loader is a fault", async () => {
  const { parts, send, setClock, skipTo, worker, publisher } = await running();
  await send("10:00", { userId: "ana" });
  await send("12:00", { userId: "bo", site: "blog" });
  expect(await findingsIn(parts)).toEqual([
    "note progress: The site shop is quiet: its last event was at 2026-03-01T10:00:00.000Z. The stream live is running, and final until 2026-03-01T11:55:00.000Z.",
  ]);

  skipTo("12:11");
  expect(await findingsIn(parts)).toEqual([
    "fault progress: The stream live has stalled, and its windows from 2026-03-01T11:55:00.000Z on are missing: nothing has been published since 2026-03-01T12:00:00.000Z. If no server is meant to run, give --stopped.",
  ]);

  await setClock("12:20");
  await worker.flush(() => false);
  await publisher.publish({ force: true });
  skipTo("12:26");
  expect(await findingsIn(parts)).toEqual([
    expect.stringMatching(
      /^fault progress: Loading has stalled: .* lacks 1 manifest of live, starting with number 3/,
    ),
  ]);
});

test("a stream that publishes events and seals no window has stalled", async () => {
  const { parts, send, skipTo, post, flush } = await running();
  await send("10:00");
  skipTo("10:30");
  await post({ userId: "ana", page: "/" });
  await flush();
  expect(await faultsIn(parts)).toEqual([
    expect.stringMatching(/from 2026-03-01T09:55.* its clock stands still/),
  ]);
});

test("late events, bots, limits, open sessions, an erasure and retention are no faults", async () => {
  const { parts, send } = await running();
  const { files, warehouse, now } = parts;
  const many = (fields: (n: number) => object) =>
    Array.from({ length: 120 }, (_, n) => ({ userId: `u${n % 50}`, ...fields(n) }));
  await send("10:00", ...many((n) => ({ page: `/${n}` })), ...many((n) => ({ site: `s${n}` })));
  await send("23:50", { userId: "owl" }, ...many((n) => ({ type: `t${n}` })));
  await send("1 00:10", { userId: "owl" }, { userId: "late", time: at("09:00") }, { page: "/reject" });
  await send("2 10:00", { userId: "shared" }, { userId: "crawler", userAgent: "Googlebot/2.1" });
  await send(
    "2 10:01",
    { userId: "shared", accountId: "ana" },
    { type: "search", searchId: "s", userId: "bo" },
  );
  await send("4 10:00", { userId: "open" });
  await send("4 10:12", { userId: "open" });
  expect(await faultsIn(parts)).toEqual([]);

  const stretches = await stretchesOf(warehouse, {}, 1);
  const streams = await readStreams(files, await warehouse.inventory());
  expect(stretches).toHaveLength(4);
  expect(await disagreements(warehouse, stretches, streams).next()).toMatchObject({ done: true });

  await warehouse.remove({ beforeMs: at("1 00:00") }, { nowMs: now() });
  await warehouse.compact({ nowMs: now() });
  const unquiet = async () => (await findingsIn(parts)).filter((line) => !line.includes("quiet"));
  expect(await unquiet()).toEqual([]);

  const people = { visitors: [{ id: "bo" }], accounts: [{ id: "ana" }] };
  await eraseFromParts(files, people);
  await warehouse.remove(people, { nowMs: now() });
  expect(await unquiet()).toEqual([expect.stringMatching(/^note agreement: .* as they do after an erasure/)]);
});
