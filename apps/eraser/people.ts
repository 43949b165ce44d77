// Works out whose rows an id means.
import { z } from "zod";
import { markOf, type Erasure } from "../../libs/engine/erasure.ts";
import { DEFAULT_SITE } from "../../libs/events/event.ts";
import type { Files } from "../../libs/files/files.ts";
import type { People, SiteId } from "../../libs/tables/removal.ts";
import { rowsOf, type Warehouse } from "../../libs/warehouse/warehouse.ts";
import { browser, noteBrowsers } from "./notes.ts";

export interface Found {
  people: People;
  erasure: Erasure;
  /** Those that used the account and no other, and those that used another too. */
  browsers: { own: number; shared: number };
}

export async function findPeople(asked: SiteId, warehouse: Warehouse, files: Files): Promise<Found> {
  const used = await browsersOf(asked, warehouse);
  const own = used.filter(({ is_own }) => is_own).map(({ site, id }) => ({ site, id }));
  const noted = await noteBrowsers(files, asked, own);
  const browsers = new Map(noted.map((one) => [markOf(one.site, one.id), one]));
  const sites = asked.site === undefined ? await allSites(warehouse) : [asked.site];
  const marks = sites.map((site) => markOf(site, asked.id));
  return {
    people: { visitors: [asked, ...browsers.values()], accounts: [asked] },
    erasure: { visitors: [...marks, ...browsers.keys()], accounts: marks },
    browsers: { own: browsers.size, shared: used.length - own.length },
  };
}

async function browsersOf({ site, id }: SiteId, warehouse: Warehouse) {
  const account = warehouse.dialect.parameter("id");
  const sql = `
    SELECT site, user_id AS id, MIN(account_id) = MAX(account_id) AS is_own
    FROM events
    WHERE account_id IS NOT NULL AND user_id <> ${account}
      AND user_id IN (SELECT user_id FROM events WHERE account_id = ${account})
    GROUP BY site, user_id
    HAVING SUM(CASE WHEN account_id = ${account} THEN 1 ELSE 0 END) > 0`;
  const rows = await rowsOf(await warehouse.query({ sql, parameters: { id } }));
  const found = z.array(browser.extend({ is_own: z.boolean() })).parse(rows);
  return found.filter((one) => (site ?? one.site) === one.site);
}

/** Not only those where the id has events, because its history in the state may have outlasted `--retention`. */
async function allSites(warehouse: Warehouse): Promise<string[]> {
  const rows = await rowsOf(await warehouse.query({ sql: "SELECT DISTINCT site FROM events" }));
  return [...new Set([DEFAULT_SITE, ...rows.map((row) => z.string().parse(row.site))])];
}
