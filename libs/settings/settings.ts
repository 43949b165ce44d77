import { closest, distance } from "fastest-levenshtein";
import type { WindowLimits } from "../engine/seal.ts";
import { UsageError } from "../errors/errors.ts";
import { fitToBigQuery } from "./bigquery-rules.ts";
import { settingDocs, type SettingDoc } from "./declare.ts";
import { settingsSchema, type Settings } from "./schema.ts";
import { checkSinks } from "./sink-settings.ts";

export interface Setting extends SettingDoc {
  key: string;
  /** Without its dashes. */
  flag: string;
  variable: string;
}

/** Without its dashes. */
export function flagOf(key: string): string {
  return key.replace(/Ms$/, "").replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export const SETTINGS: Setting[] = Object.entries(settingsSchema.shape).flatMap(([key, schema]) => {
  const doc = settingDocs.get(schema);
  const flag = flagOf(key);
  return doc ? [{ ...doc, key, flag, variable: `TIDEMARK_${flag.replaceAll("-", "_").toUpperCase()}` }] : [];
});

/** Values that may hold a password, and so are never repeated in an error. */
const SECRET = /token|password|redis|sink|source/;

type Texts = Record<string, string | undefined>;

/** A flag wins over its variable. An empty variable counts as not set. */
export function readSettings(flags: Texts, environment: Texts): Settings {
  refuseMistypedVariables(environment);
  const given = SETTINGS.map(({ key, flag, variable }) => {
    const candidates = [
      { name: `--${flag}`, value: flags[flag] },
      { name: variable, value: environment[variable] || undefined },
      { name: "PORT", value: (key === "port" && environment.PORT) || undefined },
    ];
    return { key, ...candidates.find(({ value }) => value !== undefined) };
  });
  const parsed = settingsSchema.safeParse(Object.fromEntries(given.map(({ key, value }) => [key, value])));
  if (parsed.success) {
    checkSinks(parsed.data);
    const isFlushIntervalGiven = given.some(({ key, value }) => key === "flushIntervalMs" && value);
    return fitToBigQuery(parsed.data, isFlushIntervalGiven);
  }

  const [issue] = parsed.error.issues;
  const { name = "", value, key = "" } = given.find((setting) => setting.key === issue?.path[0]) ?? {};
  const found = SECRET.test(key.toLowerCase()) ? "" : `, not ${JSON.stringify(value)}`;
  throw new UsageError(`${name} ${issue?.message ?? "is wrong"}${found}.`);
}

/** Only near misses: Kubernetes, for one, sets variables of its own that start with a service's name. */
function refuseMistypedVariables(environment: Texts): void {
  const known = SETTINGS.map((setting) => setting.variable);
  for (const name of Object.keys(environment)) {
    if (!name.startsWith("TIDEMARK_") || known.includes(name)) continue;
    const nearest = closest(name, known);
    if (distance(name, nearest) <= 2 && name.length - "TIDEMARK_".length > 3) {
      throw new UsageError(`${name} is not a setting: did you mean ${nearest}?`);
    }
  }
}

export function windowLimitsOf({ maxSites, maxEventTypes, maxPages, sites }: Settings): WindowLimits {
  return { maxSites, maxEventTypes, maxPages, keptSites: [...(sites?.keys() ?? [])] };
}
