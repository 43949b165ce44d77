import { expect, test } from "vitest";
import { closedAfterTest, scratchFolder } from "../../test/support/folders.ts";
import { FolderFiles } from "../files/folder-files.ts";
import { ParquetWarehouse } from "../warehouse/parquet/parquet-warehouse.ts";
import { rowsOf } from "../warehouse/warehouse.ts";
import { readRangeEnd } from "./range.ts";
import { parseRequest } from "./request.ts";
import { steadyOffsets } from "./steady-offsets.ts";

// Half past midnight on 31 March in Paris, two days after its clocks went forward.
const NOW_MS = Date.parse("2026-03-30T22:30Z");
const request = (query: object) => parseRequest(query, "overview", {}, NOW_MS);

test.each([
  ["today", "UTC", "2026-03-30T00:00Z"],
  ["today", "Europe/Paris", "2026-03-30T22:00Z"],
  ["1d", "Europe/Paris", "2026-03-30T22:00Z"],
  ["yesterday", "America/Los_Angeles", "2026-03-29T07:00Z"],
  ["7d", "Europe/Paris", "2026-03-24T23:00Z"],
  ["24h", "Europe/Paris", "2026-03-29T22:30Z"],
  ["now", "Asia/Kolkata", "2026-03-30T22:30Z"],
])("%s in %s is %s, at either end of a range", (word, timezone, time) => {
  expect(request({ from: word, timezone }).fromMs).toBe(Date.parse(time));
  expect(request({ to: word, timezone }).toMs).toBe(Date.parse(time));
});

test.each(["0d", "7", "-7d", "7w", "tomorrow", "99999999999d"])(
  "%s is refused with the words that work",
  (from) => {
    expect(() => request({ from })).toThrow(/^from must be .* today, yesterday, now, 7d or 24h/);
  },
);

test("rounding by steady offsets gives the calendar's days and hours", async () => {
  const warehouse = closedAfterTest(new ParquetWarehouse(scratchFolder(), new FolderFiles(scratchFolder())));
  for (const timezone of ["Europe/Paris", "America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu"]) {
    const steady = steadyOffsets(request({ from: "2025-01-01", timezone }));
    expect(steady.reduce((days, { fromMs, toMs }) => days + (toMs - fromMs) / 86_400_000, 0)).toBeGreaterThan(
      440,
    );
    const differs = (unit) =>
      [steady, []].map((offsets) => warehouse.dialect.startOf(unit, "t", "$timezone", offsets)).join(" != ");
    const sql = `SELECT t FROM range(TIMESTAMPTZ '2025-03-01', TIMESTAMPTZ '2025-11-01', INTERVAL 45 MINUTE) AS times(t)
                 WHERE ${differs("day")} OR ${differs("hour")}`;
    expect(await rowsOf(await warehouse.query({ sql, parameters: { timezone } })), timezone).toEqual([]);
  }
});

test("a time past the year 9999 is its last moment", () => {
  expect(readRangeEnd("to", "9999-12-31T23:59-12", "UTC", 0)).toBe(Date.parse("9999-12-31T23:59:59.999Z"));
});
