import assert from "node:assert/strict";
import { test } from "vitest";
import { parseBody } from "../../apps/api/body.ts";
import { NOT_JSON, parseJson } from "../../libs/events/json.ts";
import { MAX_URL_CHARS } from "../../libs/events/limits.ts";
import { scrub } from "../../libs/events/secrets.ts";
import { decodeLeniently } from "../../libs/events/text.ts";
import { parseTime, zoneNamed } from "../../libs/events/time.ts";
import { hostOf, pageOf, storedUrl } from "../../libs/events/url.ts";
import { fuzz } from "./mutations.ts";
import { assertStorable } from "./outcome.ts";
import { JSON_EVENTS, TIMES, URLS, USER_AGENTS } from "./samples.ts";

function orUndefined<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

test("a request's body gives storable events and rejects", () => {
  const [a, b] = JSON_EVENTS;
  const bodies = [...JSON_EVENTS, `[${a},${b}]`, `${a}\n${b}`, `{"sentAt":"${TIMES[0]}","events":[${b}]}`];
  return fuzz(500, bodies, (input) => assertStorable(parseBody(input, 1001).items));
});

test("any text in any field gives a storable event or reject", () =>
  fuzz(300, [...URLS, ...TIMES, ...USER_AGENTS, "1,234.50", '{"a":[1]}', "[1,2]"], (input, { pick }) => {
    const value = JSON.parse(pick(JSON_EVENTS));
    value[pick(Object.keys(value))] =
      parseJson(String(input)) === NOT_JSON ? String(input) : parseJson(String(input));
    assertStorable([{ value }]);
  }));

test("JSON is parsed as JSON.parse does, but for large integers", () =>
  fuzz(
    1000,
    [...JSON_EVENTS, '{"id":12345678901234567890,"a":"\\\\","b":[-1.5e+300,"1 \\" 2"]}'],
    (input) => {
      const rounded = (_, value) =>
        /^-?\d{16,}$/.test(typeof value === "string" ? value : "") ? Number(value) : value;
      const [ours, theirs] = [parseJson(String(input)), orUndefined(() => JSON.parse(String(input)))];
      assert.equal(JSON.stringify(ours, rounded), JSON.stringify(theirs, rounded));
    },
  ));

test("a time is whole milliseconds or NaN, and in ISO 8601 it is what Date.parse says", () => {
  const zone = zoneNamed("Europe/Paris");
  return fuzz(2000, TIMES, (input) => {
    const text = String(input);
    const timeMs = parseTime(text, zone);
    assert.ok(Number.isInteger(timeMs) || !Number.isFinite(timeMs));
    if (
      /^[1-9]\d{3}-\d\d-\d\dT\d\d:\d\d:[0-5]\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/.test(text) &&
      !Number.isNaN(timeMs)
    )
      assert.equal(timeMs, Date.parse(text));
  });
});

test("a URL is stored within its limit, and without a secret that a browser would find in it", () =>
  fuzz(1000, URLS, (input) => {
    const url = storedUrl(String(input));
    assert.ok(
      [url, pageOf(url, ["q"]), hostOf(url)].every(
        (text) => text.isWellFormed() && text.length <= MAX_URL_CHARS,
      ),
    );
    const parsed = /^https?:\/\/[^/\\]/.test(url) ? orUndefined(() => new URL(url)) : undefined;
    assert.ok(!parsed?.password && !parsed?.searchParams.get("token"), url);
    const decoded = orUndefined(() => decodeURIComponent(url));
    if (decoded !== undefined) assert.equal(decodeLeniently(url, decodeURIComponent), decoded);
  }));

test("an address between two other texts is blanked", () =>
  fuzz(1000, [...URLS, ...JSON_EVENTS], (input) => {
    assert.doesNotMatch(scrub(`${String(input)} 198.51.100.7 "2001:db8::7" ${String(input)}`), /198\.51|db8/);
  }));

test("a user agent gives names that can be stored", () =>
  fuzz(200, USER_AGENTS, (input) =>
    assertStorable([{ value: { userId: "ana", page: "/", userAgent: String(input) } }]),
  ));
