import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { erase } from "../../apps/eraser/eraser.ts";
import { FolderFiles } from "../../libs/files/folder-files.ts";
import { readSettings } from "../../libs/settings/settings.ts";
import { TABLE_NAMES } from "../../libs/tables/tables.ts";
import { scratchFolder } from "./folders.ts";

/** What is searched for: the part of the id that no encoding changes. */
export const TRACE = "zq7erased";
export const ERASED = `${TRACE}'"%_\\ü😀`;
/** Whoever else is there. */
export const NEIGHBOUR = `zq7others'"%_\\ü😀`;

/** A session with a purchase and a search, and an event that is rejected. Without `startMs` it happens now. */
export function visitOf(userId: string, startMs?: number, fields = {}) {
  const searchId = `${userId}/${startMs}`;
  const events = [
    { page: "/a", sessionId: `${userId}-tab` },
    { page: "/b", sessionId: `${userId}-tab` },
    { type: "purchase", amount: 5, sessionId: `${userId}-tab` },
    { type: "search", searchId, query: userId, productIds: ["p1", "p2"] },
    { type: "result_click", searchId, productId: "p1" },
    { type: "pageview" },
  ];
  return events.map((event, n) => ({ userId, time: startMs && startMs + n * 1000, ...event, ...fields }));
}

export function eventsFile(events: object[]) {
  const folder = scratchFolder();
  writeFileSync(join(folder, "events.jsonl"), events.map((event) => `${JSON.stringify(event)}\n`).join(""));
  return folder;
}

/** In this process. */
export function eraseIn(data: string, asked, flags = {}, files = new FolderFiles(join(data, "files"))) {
  return erase(asked, { settings: readSettings({ data, ...flags }, {}), files, timeoutMs: 60_000 });
}

/** Every row of every table as text, with the table's name first. */
export async function allRows({ sql }) {
  const tables = TABLE_NAMES.map((table) => `SELECT '${table}' || to_json(t) AS row FROM ${table} t`);
  return (await sql(tables.join(" UNION ALL "))).map(({ row }) => row).sort();
}
