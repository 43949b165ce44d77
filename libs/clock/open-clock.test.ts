import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { at } from "../../test/support/drive.ts";
import { scratchFolder } from "../../test/support/folders.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../events/time.ts";
import { AnchorFile } from "./anchor-file.ts";
import { openLiveClock } from "./open-clock.ts";

/** A machine whose server has run, and stopped at 10:00 with its horizon at 09:55. */
async function machine() {
  const folder = scratchFolder();
  const self = {
    ...{ folder, wallMs: at("10:00"), uptimeMs: HOUR_MS, bootId: "first", warnings: [] },
    pass(ms: number) {
      self.wallMs += ms;
      self.uptimeMs += ms;
    },
    async start() {
      const anchorFile = new AnchorFile(folder, self.bootId);
      const clock = await openLiveClock({
        machine: { wallMs: () => self.wallMs, uptimeMs: () => self.uptimeMs },
        series: { latest: async () => ({ progress: { partitions: [{ horizonMs: at("09:55") }] } }) },
        logger: { info: () => {}, warn: (_, message) => self.warnings.push(message) },
        ...{ anchorFile, latenessMs: 5 * MINUTE_MS },
      });
      await anchorFile.save(clock.currentAnchor());
      return clock;
    },
    reboot: (wallMs: number) => Object.assign(self, { wallMs, uptimeMs: 0, bootId: "second" }),
  };
  await self.start();
  return self;
}

test("sleep, and time between two runs, are believed at once", async () => {
  const host = await machine();
  const clock = await host.start();
  host.pass(DAY_MS);
  expect(clock.believedMs()).toBe(at("1 10:00"));
  host.pass(30 * DAY_MS);
  expect([(await host.start()).believedMs(), host.warnings]).toEqual([at("31 10:00"), []]);
});

test("a jump between two runs is doubted for an hour, however many restarts that takes", async () => {
  const host = await machine();
  host.wallMs += DAY_MS;
  expect((await host.start()).believedMs()).toBe(at("10:00"));
  host.pass(59 * MINUTE_MS);
  expect((await host.start()).believedMs()).toBe(at("10:59"));
  host.pass(MINUTE_MS);
  expect((await host.start()).believedMs()).toBe(at("1 11:00"));
});

test("after a boot, the horizon waits a few minutes for the clock to be corrected, and events do not", async () => {
  const host = await machine();
  host.reboot(at("900 10:00"));
  const clock = await host.start();
  host.pass(MINUTE_MS);
  expect(clock.believedMs()).toBe(at("10:01"));
  host.wallMs = at("30 10:00");
  expect([clock.believedMs(), clock.read().nowMs]).toEqual([at("10:01"), at("30 10:00")]);
  host.pass(5 * MINUTE_MS);
  expect([clock.believedMs(), host.warnings]).toEqual([at("30 10:05"), []]);
});

test("a short reboot delays nothing", async () => {
  const host = await machine();
  host.reboot(at("10:20"));
  expect((await host.start()).believedMs()).toBe(at("10:20"));
});

test("a machine that boots in 1970 goes on from the horizon, and takes the true time when that comes", async () => {
  const host = await machine();
  host.reboot(0);
  const clock = await host.start();
  expect([clock.read().nowMs, host.warnings]).toEqual([at("10:00"), [expect.stringContaining("is behind")]]);
  host.wallMs = at("30 10:00");
  expect(clock.read().nowMs).toBe(at("30 10:00"));
});

test("a damaged note counts as one of another boot, and a newer one is refused", async () => {
  const host = await machine();
  host.pass(DAY_MS);
  writeFileSync(join(host.folder, "clock.json"), "");
  expect((await host.start()).believedMs()).toBe(at("10:00"));
  writeFileSync(join(host.folder, "clock.json"), '{"version":2}');
  await expect(host.start()).rejects.toThrow("Upgrade Tidemark");
});
