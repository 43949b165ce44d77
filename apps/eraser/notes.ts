// The rows that tie browsers to an account go with the rest, so a note keeps the tie until the erasure is complete.
import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Files } from "../../libs/files/files.ts";
import { JsonFormat } from "../../libs/files/json-file.ts";
import { sha256Of } from "../../libs/files/sha256.ts";
import type { SiteId } from "../../libs/tables/removal.ts";

const FOLDER = "erasures/";

export const browser = z.object({ site: z.string(), id: z.string() });
const NOTE = new JsonFormat(1, z.object({ browsers: z.array(browser) }));

type Browser = z.infer<typeof browser>;

/** Gives them together with those that unfinished runs have noted. */
export async function noteBrowsers(files: Files, account: SiteId, browsers: Browser[]): Promise<Browser[]> {
  const all = [...browsers];
  for (const name of await files.list(prefixOf(account)))
    for (const earlier of (await NOTE.read(files, name))?.browsers ?? []) all.push(earlier);
  if (browsers.length > 0) await NOTE.create(files, `${prefixOf(account)}${randomUUID()}.json`, { browsers });
  return all;
}

export async function dropNotes(files: Files, account: SiteId): Promise<void> {
  for (const name of await files.list(prefixOf(account))) await files.remove(name);
}

export async function hasNotes(files: Files): Promise<boolean> {
  return (await files.list(FOLDER)).length > 0;
}

/** An erasure on every site also finishes those on one. */
function prefixOf({ site, id }: SiteId): string {
  const hashOf = (text: string) => `${sha256Of(text)}.`;
  return FOLDER + hashOf(id) + (site === undefined ? "" : hashOf(site));
}
