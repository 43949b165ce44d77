import { expect, test } from "vitest";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../libs/events/time.ts";
import { at } from "../../test/support/drive.ts";
import { rig } from "../../test/support/rig.ts";

const YEARS_MS = 5 * 365 * DAY_MS;
const iso = (timeMs: number) => new Date(timeMs).toISOString();

/** A browser and a server that both take `clockMs` for the time, and a sender with no clock. */
async function sendAll({ post }, page: string, clockMs: number) {
  await post({ sentAt: clockMs, events: [{ userId: "browser", page, time: clockMs }] });
  await post([
    { userId: "server", page, time: clockMs },
    { userId: "timeless", page },
  ]);
}

const TOTALS = `SELECT count(*) AS events, count_if(is_late) AS late, count_if(event_time > received_at) AS early,
  (SELECT sum(pageviews) FROM traffic) AS in_traffic, (SELECT sum(events) FROM sessions) AS in_sessions FROM events`;
const allCounted = (events: number) => [
  { events, late: 0, early: 0, in_traffic: events, in_sessions: events },
];

test.each([
  ["20 minutes ahead", 20 * MINUTE_MS, 20 * MINUTE_MS],
  ["a day ahead", DAY_MS, DAY_MS],
  ["years ahead", YEARS_MS, 0],
  ["20 minutes back", -20 * MINUTE_MS, 0],
  ["years back", -YEARS_MS, 0],
])(
  "a clock set %s by mistake, and set right again, harms no sender that has a clock",
  async (_, byMs, timelessByMs) => {
    const run = await rig();
    await sendAll(run, "/before", at("10:00"));
    await run.setWallClockOff(byMs);
    await run.setClock("10:10");
    await sendAll(run, "/during", at("10:10"));
    expect(await run.sql("SELECT pageviews FROM traffic")).toEqual([{ pageviews: 3 }]);
    await run.setWallClockOff(0);
    await run.setClock("10:20");
    await sendAll(run, "/after", at("10:20"));

    await run.setClock("2 10:00");
    expect(await run.sql(TOTALS)).toEqual(allCounted(9));
    const whole = { timestamps: ["10:00", "10:10", "10:20"].map((time) => iso(at(time))) };
    expect(await run.sql("SELECT timestamps FROM sessions WHERE user_id != 'timeless'")).toEqual([
      whole,
      whole,
    ]);
    expect(
      await run.sql("SELECT event_time FROM events WHERE user_id = 'timeless' AND page = '/during'"),
    ).toEqual([{ event_time: iso(at("10:10") + timelessByMs) }]);
    expect(run.logged).toEqual([
      expect.stringMatching(/^The wall clock (has jumped ahead|is behind)/),
      "The live stream follows the wall clock again.",
    ]);
  },
);

test.each([
  ["a day", DAY_MS],
  ["years", YEARS_MS],
])(
  "a jump %s ahead that is real times events rightly at once, and closes them after an hour",
  async (_, byMs) => {
    const run = await rig();
    await run.setWallClockOff(byMs);
    for (const time of ["10:10", "10:59:30", "11:00:30"]) {
      await run.setClock(time);
      await sendAll(run, time, at(time) + byMs);
      expect(
        await run.sql(
          `SELECT DISTINCT event_time FROM events WHERE page = '${time}' AND user_id != 'timeless'`,
        ),
      ).toEqual([{ event_time: iso(at(time) + byMs) }]);
    }
    await run.setClock("12:00");
    expect(await run.sql(TOTALS)).toEqual(allCounted(9));
  },
);

test("after a mistake that was believed, events are timed past the horizon until the wall clock has caught up", async () => {
  const run = await rig();
  await run.setWallClockOff(3 * HOUR_MS);
  await run.setClock("11:00");
  await run.setWallClockOff(0);
  for (const time of ["11:00", "12:00", "14:00", "18:30"]) {
    await run.setClock(time);
    await sendAll(run, time, at(time));
  }
  await run.setClock("20:00");
  expect(await run.sql(TOTALS)).toEqual(allCounted(12));
  expect(await run.sql("SELECT DISTINCT event_time FROM events ORDER BY 1")).toEqual(
    ["14:00", "15:00", "16:00", "18:30"].map((time) => ({ event_time: iso(at(time)) })),
  );
});

test("a retry across a jump is still a repeat, and years ahead an anonymous visitor is the same", async () => {
  const run = await rig();
  for (const byMs of [0, DAY_MS, -DAY_MS, YEARS_MS]) {
    await run.setWallClockOff(byMs);
    await run.post({ id: "one", userId: "ana", page: "/" });
  }
  expect(await run.sql("FROM events")).toHaveLength(1);
  for (const byMs of [0, YEARS_MS, -YEARS_MS, 0]) {
    await run.setWallClockOff(byMs);
    await run.post({ anonymous: true, page: "/" });
  }
  expect(await run.sql("SELECT DISTINCT user_id FROM events")).toHaveLength(2);
});
