// What a user types. Anything is either understood or a usage error.
import assert from "node:assert/strict";
import { test } from "vitest";
import { readFlags } from "../../apps/generator/flags.ts";
import { planOf } from "../../apps/generator/plan.ts";
import { parseImportOptions } from "../../apps/importer/options.ts";
import { UsageError } from "../../libs/errors/errors.ts";
import { formatDuration, parseDuration } from "../../libs/events/duration.ts";
import { timeInName } from "../../libs/readers/file-name.ts";
import { OWN_OPTIONS } from "../../libs/reports/own-options.ts";
import { readRangeEnd } from "../../libs/reports/range.ts";
import { parseRequest } from "../../libs/reports/request.ts";
import { readSettings, SETTINGS } from "../../libs/settings/settings.ts";
import { fuzz } from "./mutations.ts";
import { TIMES } from "./samples.ts";

function unlessRefused<Result>(parse: () => Result): Result | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

const assertNoNaN = (parsed: unknown) =>
  JSON.stringify(parsed, (key, value) => (assert.ok(!Number.isNaN(value), key), value));

/** Gives one option at a time, with mutations of its value. */
function fuzzPairs(
  cases: number,
  pairs: [string, string][],
  parse: (given: Record<string, string>) => unknown,
) {
  return Promise.all(
    pairs.map(([name, value]) =>
      fuzz(cases, [value], (input) => assertNoNaN(unlessRefused(() => parse({ [name]: String(input) })))),
    ),
  );
}

test("settings", () =>
  fuzzPairs(
    8,
    [
      ...SETTINGS.map(({ flag, shownDefault }) => [flag, shownDefault]),
      ["sites", "shop=https://*.shop.example:8443/,blog"],
      ["trust-proxy", "10.0.0.0/8,::1,loopback"],
      ["files", "gs://bucket/a/b"],
      ["warehouse", "bigquery://example.com:project/dataset"],
      ["kafka", "a.example:9092,b:9092"],
      ["redis", "rediss://ana:pw@a.example:6379/1"],
      ["sink", "https://ana:p%40w@a.example:9200/path kafka://a:9092"],
      ["source", "kafka://a:9092/views?columns=userId,page,-,time&timezone=Europe/Paris&encoding=latin1"],
      ["source", "dir:/a/b/?map=userId=visitor,time=when&site=shop&date-order=dmy kinesis:stream"],
    ],
    (flags) => readSettings(flags, {}),
  ));

test("the options of an import", () => {
  const reading = { map: "userId=visitor,time=when", columns: "userId,page,-,time", encoding: "latin1" };
  const pairs = Object.entries({ ...reading, time: "2024-10", timezone: "Europe/Paris", decimalMark: "," });
  const settings = readSettings({}, {});
  return fuzzPairs(50, pairs, (flags) =>
    parseImportOptions({ ...flags, map: flags.map === undefined ? [] : [flags.map] }, settings),
  );
});

test("the options of the generator", () => {
  const given = {
    to: "kafka://a.example:9092/views",
    start: TIMES[0],
    changeAt: "1h",
    bytes: "1.5GB",
    late: "5%",
  };
  return fuzzPairs(50, Object.entries(given), (flags) => planOf(readFlags(flags), 2e12));
});

test("the options of a report", () => {
  const given = {
    timezone: "Asia/Kathmandu",
    by: "day,site",
    limit: "20",
    steps: "/,/a\\,*,cart",
    span: "1h",
  };
  const pairs = Object.entries({
    ...given,
    compare: "v1,v2",
    split: "old=90%,new=10",
    "min-probability": "0.2",
  });
  return fuzzPairs(20, pairs, (input) => parseRequest(input, "any", { options: OWN_OPTIONS }));
});

test("the end of a range is a time that a warehouse takes", () =>
  fuzz(200, [...TIMES, "7d", "24h", "today", "9999-12-31T23:59-12", "0100-01-01"], (input, { pick }) => {
    const timeMs = unlessRefused(() =>
      readRangeEnd("from", String(input), pick(["UTC", "Asia/Kathmandu"]), 2e12),
    );
    if (timeMs === undefined) return;
    assert.match(new Date(timeMs).toISOString(), /^\d{4}-/);
    assert.ok(Number.isInteger(timeMs));
  }));

test("a duration can be written and read again", () =>
  fuzz(1000, ["500ms", "1.5h", "90d", "0"], (input) => {
    const durationMs = parseDuration(String(input));
    if (Number.isSafeInteger(durationMs)) assert.equal(parseDuration(formatDuration(durationMs)), durationMs);
  }));

test("the time in a file's name is a day that the name holds", () =>
  fuzz(500, ["a/2024_10/clickstream-enwiki-2024-02-29.tsv.gz"], (input) => {
    const timeMs = timeInName(String(input));
    if (timeMs === undefined) return;
    const day = new Date(timeMs).toISOString().replace(/(-01)?T00:00:00.000Z$/, "");
    assert.ok(String(input).replaceAll("_", "-").includes(day));
  }));
