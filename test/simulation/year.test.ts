import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runUpkeep } from "../../apps/loader/upkeep.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../libs/events/time.ts";
import { TABLE_NAMES } from "../../libs/tables/tables.ts";
import { faultsIn } from "../support/checking.ts";
import { at } from "../support/drive.ts";
import { visitOf } from "../support/erasing.ts";
import { rig } from "../support/rig.ts";

/** 365 take minutes. */
const DAYS = Number(process.env.TIDEMARK_TEST_DAYS ?? 20);
const KEPT_DAYS = Math.round(DAYS / 4);
const VISITS_A_DAY = 3;
/** The model's history grows with new visitors, up to a limit of its own. These come back. */
const VISITORS = 12;

test(
  `${DAYS} days of a small site leave few files a day, and a log and state that do not grow`,
  { timeout: DAYS * 10_000 },
  async () => {
    const { folder, files, warehouse, trainer, post, setClock, flush, sql } = await rig();
    const dayStartMs = (day) => at("00:00") + (day + 1) * DAY_MS;
    const countIn = (name) =>
      readdirSync(join(folder, name), { recursive: true, withFileTypes: true }).filter((entry) =>
        entry.isFile(),
      ).length;
    const sizeOf = (name) => statSync(join(folder, name, "data.mdb")).size;

    const days = [];
    for (let day = 0; day < DAYS; day++) {
      for (let visit = 0; visit < VISITS_A_DAY; visit++) {
        const startMs = dayStartMs(day) + (8 + 4 * visit) * HOUR_MS;
        await setClock(startMs + MINUTE_MS);
        await post(visitOf(`visitor${(day * VISITS_A_DAY + visit) % VISITORS}`, startMs));
        await flush();
      }
      const nowMs = dayStartMs(day) + 23 * HOUR_MS;
      await setClock(nowMs);
      await flush();
      await trainer.train();
      const parts = { files, warehouse, scratchFolder: folder, retentionMs: KEPT_DAYS * DAY_MS };
      expect(await runUpkeep(parts, { nowMs, wallMs: Date.now() })).toMatchObject({
        problems: [],
        warnings: [],
      });
      days.push({
        files: countIn("files"),
        warehouse: countIn("warehouse"),
        log: sizeOf("log"),
        state: sizeOf("state"),
      });
    }
    const [full, half, last] = [days[KEPT_DAYS + 2], days[Math.round(DAYS / 2)], days.at(-1)];
    console.log({ full, half, last });

    // A kept day has a file for each table in both places, and a span or two receipts. An expired day leaves its span.
    const perDay = TABLE_NAMES.length + 2;
    expect(Math.max(full.files, full.warehouse)).toBeLessThanOrEqual((KEPT_DAYS + 4) * perDay);
    expect(last.files).toBeLessThanOrEqual(full.files + DAYS - KEPT_DAYS);
    expect(last.warehouse).toBeLessThanOrEqual(full.warehouse);
    expect(last.log).toBeLessThanOrEqual(half.log);
    // lmdb's file grows by a few pages until its free ones suffice.
    expect(last.state).toBeLessThanOrEqual(half.state * 1.5);

    const visits = (KEPT_DAYS + 1) * VISITS_A_DAY;
    const counts =
      "SELECT count(*) AS sessions, (SELECT sum(pageviews) FROM traffic) AS pageviews FROM sessions";
    expect(await sql(counts)).toEqual([{ sessions: visits, pageviews: 2 * visits }]);
    expect(await faultsIn({ files, warehouse })).toEqual([]);
  },
);
