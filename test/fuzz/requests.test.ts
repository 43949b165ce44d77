// What a request holds beside its body. None of it may cause a 500.
import assert from "node:assert/strict";
import { expect, test } from "vitest";
import { parseSites } from "../../libs/events/sites.ts";
import { ADMIN, rig } from "../support/rig.ts";
import { fuzz } from "./mutations.ts";
import { URLS, USER_AGENTS } from "./samples.ts";

const HEADERS = {
  "x-forwarded-for": "203.0.113.1, ::ffff:198.51.100.7, [2001:db8::1]:80",
  origin: "https://www.shop.example",
  referer: URLS[0],
  "user-agent": USER_AGENTS[0],
  "content-type": "text/plain; charset=utf-8",
  "cf-ipcountry": "NP",
  authorization: "Bearer guess",
};
const QUERIES = {
  "/api/live": "site=shop",
  "/api/predict": "userId=ana&site=shop",
  "/api/model": "site=shop&format=csv",
  "/api/reports/pages": "site=shop&from=7d&to=2026-03-02&limit=5&page=/a*&country=NP&timezone=Asia/Kathmandu",
  "/api/reports/funnel": "steps=/,/a%5C,*,cart&site=shop",
};

test("headers are taken or refused, and what is taken is stored", async () => {
  const { post, sql } = await rig({
    trustProxy: ["loopback"],
    sites: parseSites("shop=https://*.shop.example"),
  });
  let accepted = 0;
  for (const [name, value] of Object.entries(HEADERS))
    await fuzz(15, [value], async (input) => {
      const headers = { ...HEADERS, authorization: "", [name]: input.toString("latin1") };
      const reply = await post({ anonymous: true, site: "shop", page: "/" }, { headers });
      assert.ok(reply.statusCode < 500, reply.body);
      accepted += reply.json().accepted ?? 0;
    });
  expect(accepted).toBeGreaterThan(0);
  expect(await sql("SELECT count(*) AS events FROM events")).toEqual([{ events: accepted }]);
});

test("a query is answered or refused", async () => {
  const { api } = await rig();
  for (const [path, sample] of Object.entries(QUERIES)) {
    const ask = (query: string) => api.inject({ url: `${path}?${query}`, headers: ADMIN });
    expect([200, 404], path).toContain((await ask(sample)).statusCode);
    await fuzz(10, [sample], async (input) => {
      const reply = await ask(String(input));
      assert.ok(reply.statusCode < 500, reply.body);
    });
  }
});
