import { expect, test } from "vitest";
import { closedAfterTest } from "../../test/support/folders.ts";
import type { Checkpoint, Saved, State } from "./state.ts";

function checkpoint(
  partition: number,
  from: number,
  to: number,
  changes: Record<string, string | null> = {},
) {
  const parts = [{ table: "events", name: `part-${to}`, rows: to - from }];
  return {
    previousOffset: from,
    changes: new Map(
      Object.entries(changes).map(([key, text]) => [key, text === null ? null : Buffer.from(text)]),
    ),
    commit: { partition, fromOffset: from, toOffset: to, horizonMs: 1000 * to, parts, tallies: [] },
  } as Checkpoint;
}

function shown({ offset, entries }: Saved) {
  return {
    offset,
    ...Object.fromEntries([...entries].map(([key, bytes]) => [key, Buffer.from(bytes).toString()])),
  };
}

/** `create` gives a function that opens the same empty store each time it is called. */
export function stateContract(create: () => () => State | Promise<State>) {
  const opened = async () => closedAfterTest(await create()());

  test("a claim finds what was committed before a restart", async () => {
    const open = create();
    const first = await open();
    const { claim, saved } = await first.claim("live", 1);
    expect(shown(saved)).toEqual({ offset: 0 });
    await first.commit(claim, checkpoint(1, 0, 5, { a: "1", b: "2", c: "3" }));
    await first.commit(claim, checkpoint(1, 5, 9, { a: "changed", b: null, never: null }));
    await first.close();

    const second = closedAfterTest(await open());
    expect(shown((await second.claim("live", 1)).saved)).toEqual({ offset: 9, a: "changed", c: "3" });
    expect(shown((await second.claim("live", 0)).saved)).toEqual({ offset: 0 });
    expect(shown((await second.claim("other", 1)).saved)).toEqual({ offset: 0 });
    expect(await second.readEntry("live", 1, "a")).toEqual(Buffer.from("changed"));
    expect(await second.readEntry("live", 1, "b")).toBeUndefined();
  });

  test("keeps any bytes, and very many entries in one commit", async () => {
    const state = await opened();
    const { claim } = await state.claim("live", 0);
    const changes = new Map(
      Array.from({ length: 20_000 }, (_, n) => [`key/${n}`, Uint8Array.of(0, 255, n % 256)]),
    );
    expect(await state.commit(claim, { ...checkpoint(0, 0, 1), changes })).toBe(true);
    const { entries } = (await state.claim("live", 0)).saved;
    expect(entries.size).toBe(20_000);
    expect(Array.from(entries.get("key/300") ?? [])).toEqual([0, 255, 44]);
  });

  test("a worker that lost its partition cannot commit", async () => {
    const state = await opened();
    const old = await state.claim("live", 0);
    const current = await state.claim("live", 0);
    expect(await state.commit(old.claim, checkpoint(0, 0, 5, { by: "old" }))).toBe(false);
    expect(await state.unpublished("live")).toEqual([]);
    expect(await state.commit(current.claim, checkpoint(0, 0, 3, { by: "current" }))).toBe(true);
    expect(shown((await state.claim("live", 0)).saved)).toEqual({ offset: 3, by: "current" });
  });

  test("a commit sent twice is stored once, even if it was published in between", async () => {
    const state = await opened();
    const { claim } = await state.claim("live", 0);
    const sent = checkpoint(0, 0, 5, { a: "1" });
    expect([await state.commit(claim, sent), await state.commit(claim, sent)]).toEqual([true, true]);
    expect(await state.unpublished("live")).toEqual([sent.commit]);
    await state.forget("live", [sent.commit]);
    expect(await state.commit(claim, sent)).toBe(true);
    expect(await state.unpublished("live")).toEqual([]);
  });

  test("a commit that does not build on what is saved is refused", async () => {
    const state = await opened();
    const { claim } = await state.claim("live", 0);
    await state.commit(claim, checkpoint(0, 0, 5, { a: "1" }));
    expect(await state.commit(claim, checkpoint(0, 7, 9, { a: "2" }))).toBe(false);
    expect(shown((await state.claim("live", 0)).saved)).toEqual({ offset: 5, a: "1" });
  });

  test("commits wait in order until they are forgotten", async () => {
    const state = await opened();
    const [zero, one] = [await state.claim("live", 0), await state.claim("live", 1)];
    const ranges = [0, 2, 10, 100].map((from, n, all) => checkpoint(0, from, all[n + 1] ?? 1000));
    for (const range of ranges) await state.commit(zero.claim, range);
    await state.commit(one.claim, checkpoint(1, 0, 2));
    await state.forget("live", [ranges[0].commit]);

    const waiting = await state.unpublished("live");
    expect(waiting.filter(({ partition }) => partition === 0)).toEqual(
      ranges.slice(1).map(({ commit }) => commit),
    );
    expect(waiting.filter(({ partition }) => partition === 1)).toHaveLength(1);
    expect(await state.unpublished("other")).toEqual([]);
  });

  test("a claim holds until another is drawn, and only at the saved offset", async () => {
    const state = await opened();
    const { claim } = await state.claim("live", 0);
    expect(await state.holds(claim, 0)).toBe(true);
    await state.commit(claim, checkpoint(0, 0, 5, { a: "1" }));
    expect(shown(await state.read("live", 0))).toEqual({ offset: 5, a: "1" });
    expect([await state.holds(claim, 5), await state.holds(claim, 9)]).toEqual([true, false]);
    await state.claim("live", 0);
    expect(await state.holds(claim, 5)).toBe(false);
  });

  test("discarding a partition removes its state, claim and commits, and no other's", async () => {
    const state = await opened();
    const [one, ten] = [await state.claim("live", 1), await state.claim("live", 10)];
    for (const { claim } of [one, ten])
      await state.commit(claim, checkpoint(claim.partition, 0, 5, { a: "1" }));
    await state.discard("live", 1);
    expect(await state.commit(one.claim, checkpoint(1, 0, 7))).toBe(false);
    expect([shown(await state.read("live", 1)), shown(await state.read("live", 10))]).toEqual([
      { offset: 0 },
      { offset: 5, a: "1" },
    ]);
    expect(await state.unpublished("live")).toMatchObject([{ partition: 10 }]);
  });

  test("the first value settles a name", async () => {
    const state = await opened();
    expect([await state.settle("name", "first"), await state.settle("name", "second")]).toEqual([
      "first",
      "first",
    ]);
  });

  test("everyone gets one salt for a day, and it is destroyed the next", async () => {
    const state = await opened();
    const today = Math.floor(Date.now() / 86_400_000);
    const [salt, same] = await Promise.all([state.saltOfDay(today), state.saltOfDay(today)]);
    expect(same).toBe(salt);
    expect(salt.length).toBeGreaterThanOrEqual(32);
    expect(await state.saltOfDay(today + 1)).not.toBe(salt);
    expect(await state.saltOfDay(today)).not.toBe(salt);
  });
}
