import { expect, test } from "vitest";
import { rowTestOf, tablesOf } from "./removal.ts";
import { TABLE_NAMES } from "./tables.ts";

const visitor = (id: string, site?: string) => ({ visitors: [{ site, id }], accounts: [] });

test("retention takes whole days from every table", () => {
  const expiry = { beforeMs: Date.UTC(2026, 1, 1, 15) };
  const goes = (started_at: number) => rowTestOf(expiry, "sessions")({ started_at });
  expect([Date.UTC(2026, 1, 1) - 1, Date.UTC(2026, 1, 1)].map(goes)).toEqual([true, false]);
  expect(tablesOf(expiry)).toEqual(TABLE_NAMES);
});

test("an erasure touches the tables that name people, and no aggregate", () => {
  expect(tablesOf(visitor("ana")).join()).toBe(
    "events,sessions,searches,search_results,model_examples,rejects",
  );
  expect(tablesOf({ visitors: [], accounts: [{ id: "a" }] }).join()).toBe("events,sessions,rejects");
  expect(tablesOf(visitor(""))).toEqual([]);
});

test("an id means one site's visitor or account, or with no site every site's", () => {
  const goes = rowTestOf({ visitors: [{ site: "shop", id: "ana" }], accounts: [{ id: "7" }] }, "events");
  const rows = [
    { site: "shop", user_id: "ana", account_id: null },
    { site: "blog", user_id: "bo", account_id: "7" },
    { site: "blog", user_id: "ana", account_id: null },
    { site: "shop", user_id: "7", account_id: "ana" },
  ];
  expect(rows.map(goes)).toEqual([true, true, false, false]);
});

test.each([
  ["u1", '{"userId":"u1"}', true],
  ["u1", "u1,/a", true],
  ["u1", String.raw`"a\tu1"`, true],
  ["u1", "?q=%22u1%22", true],
  ["u1", '{"userId":"u12","menu1":1}', false],
  ["a.c", "abc", false],
  ['zoë "z"', String.raw`{"userId":"zo\u00eb \"z\""}`, true],
  ['zoë "z"', JSON.stringify({ payload: JSON.stringify({ user_id: 'zoë "z"' }) }), true],
  ['zoë "z"', '"zoë ""z""",/a', true],
  ['zoë "z"', "uiud=zo%C3%AB%20%22z%22", true],
])("whether %s is mentioned in the reject %s: %s", (id, payload, isMentioned) => {
  expect(rowTestOf(visitor(id, "shop"), "rejects")({ site: "default", payload })).toBe(isMentioned);
});
