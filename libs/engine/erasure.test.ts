import { expect, test } from "vitest";
import { at, drive, event, view } from "../../test/support/drive.ts";
import { seeded } from "../../test/support/random.ts";
import { inAnyOrder } from "../../test/support/rows.ts";
import { fingerprint } from "./fingerprint.ts";

const WINDOW_TABLES = ["traffic", "page_traffic", "event_counts", "transitions"];
const FINAL_TABLES = ["sessions", "searches", "search_results", "model_examples"];

function savedBytes(run) {
  run.checkpoint();
  return Buffer.concat(run.stores.flatMap((store) => [...store].flat().map((part) => Buffer.from(part))));
}

/** An hour of four browsers. One is the erased visitor's, and one is shared by the erased account and another. */
function randomHour(seed: number) {
  const { below, chance, pick } = seeded(seed);
  return Array.from({ length: 60 }, (_, minute) => {
    const user = pick(["secret-ana", "secret-ana", "bob", "cyd", "shared"]);
    const timeMs = at("10:00") + (minute - below(5)) * 60_000;
    const searchId = `${user}-${Math.floor(minute / 30)}-${below(2)}`;
    if (chance(0.2)) {
      const productIds = pick([undefined, undefined, [], ["a", "b"]]);
      return event("search", user, timeMs, {
        searchId: pick([searchId, undefined]),
        productIds,
        query: user,
      });
    }
    if (chance(0.1)) return event("result_click", user, timeMs, { searchId, productId: "a" });
    return event(pick(["pageview", "pageview", "cart", "purchase"]), user, timeMs, {
      page: pick(["/a", "/b", "/c"]),
      referrer: `https://${user}.example/`,
      sessionId: pick([undefined, undefined, `${user}-tab`]),
      accountId: user === "shared" ? pick([undefined, "secret-account", "other-account"]) : undefined,
    });
  });
}

test("an erasure takes its visitor and account out of the state, and changes no count and nobody else's row", () => {
  for (let seed = 1; seed <= Number(process.env.TIDEMARK_TEST_SEEDS ?? 60); seed++) {
    const { below, chance, pick } = seeded(seed);
    const settings = { sessionGap: pick(["4m", "30m"]), partitions: pick([1, 3]) };
    const [plain, run] = [drive(settings), drive(settings)];
    const erasedAt = 5 + below(55);
    let rowsBefore = {};
    randomHour(seed).forEach((one, minute) => {
      if (minute === erasedAt) {
        rowsBefore = Object.fromEntries(FINAL_TABLES.map((table) => [table, run[table].length]));
        run.erase({ visitors: ["secret-ana"], accounts: ["secret-account"] });
        expect(savedBytes(run).includes("secret"), `seed ${seed}`).toBe(false);
      }
      if (chance(0.2)) run.restart();
      else if (chance(0.5)) run.checkpoint();
      for (const each of [plain, run]) {
        each.tick(at("10:00") + minute * 60_000);
        if (minute < erasedAt || ["bob", "cyd"].includes(one.userId)) each.push(one);
      }
    });
    for (const each of [plain, run]) each.tick("13:00");

    for (const table of WINDOW_TABLES)
      expect(inAnyOrder(run[table]), `${table}, seed ${seed}`).toEqual(inAnyOrder(plain[table]));
    for (const table of FINAL_TABLES) {
      // The examples of a shared browser's earlier open session go with the account's.
      const isCompared = (row) => table !== "model_examples" || row.user_id !== "shared";
      const others = (rows) => inAnyOrder(rows.filter((row) => isCompared(row) && !isSecret(row)));
      expect(run[table].slice(rowsBefore[table]).filter(isSecret), `${table}, seed ${seed}`).toEqual([]);
      expect(others(run[table]), `${table}, seed ${seed}`).toEqual(others(plain[table]));
    }
    expect(savedBytes(run).includes("trails/"), `seed ${seed}`).toBe(false);
  }
});

const isSecret = (row) => JSON.stringify(row).includes("secret");

test.each([false, true])(
  "a visitor who comes back has no past, and counts once (restart: %s)",
  (restarts) => {
    const run = drive();
    run.push(view("ana", "09:00", "/old"), event("purchase", "ana", "09:01"), view("ana", "09:50", "/old"));
    run.tick("10:00");
    run.push(view("ana", "10:00", "/a"));
    const history = Buffer.from(Uint32Array.from(fingerprint("shop", "ana")).buffer);
    const historyPages = () => run.stores.flatMap((store) => store.get("visitors/0") ?? []);
    run.checkpoint();
    expect(Buffer.concat(historyPages()).includes(history)).toBe(true);

    run.erase({ visitors: ["ana"] });
    run.checkpoint();
    expect(Buffer.concat(historyPages()).includes(history)).toBe(false);
    if (restarts) run.restart();
    run.push(view("ana", "10:01", "/b"));
    run.tick("12:00");

    expect(run.traffic.at(-1)).toMatchObject({ window_start: at("10:00"), pageviews: 2, visitors: 1 });
    expect(run.sessions.slice(1)).toMatchObject([{ pages: ["/b"] }]);
    expect(run.model_examples.slice(2)).toMatchObject([{ earlier_sessions: 0, earlier_purchases: 0 }]);
  },
);

test("a search that another visitor made stays, without the erased one's name", () => {
  const run = drive();
  const click = (time: string) => event("result_click", "ana", time, { searchId: "s", productId: time });
  run.push(event("search", "bob", "09:50", { searchId: "s" }), click("09:51"), click("09:59"));
  run.tick("10:00");
  run.checkpoint();
  run.erase({ visitors: ["ana"] });
  expect(savedBytes(run).includes("ana")).toBe(false);
  run.restart();
  run.tick("12:00");
  expect(run.searches).toMatchObject([{ user_id: "bob", clicked: 2 }]);
});

test("only state that has seen an erasure has the version that the first release refuses", () => {
  const run = drive({ partitions: 1 });
  const version = () => (run.restart(), JSON.parse(run.stores[0].get("clock")).version);
  expect(version()).toBe(2);
  run.erase({ visitors: ["ana"] });
  run.restart();
  run.tick("10:00");
  expect(version()).toBe(3);
});
