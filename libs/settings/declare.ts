// How a setting is declared with its help.
import { z } from "zod";

/** Which commands list a setting in their help. Every command accepts them all. */
export type Topic =
  "storage" | "upkeep" | "http" | "api" | "events" | "time" | "flush" | "cluster" | "sources" | "sinks";

export interface SettingDoc {
  topic: Topic;
  placeholder: string;
  about: string;
  /** As a user would type it, or a description where it depends on something. */
  shownDefault: string;
  isRepeatable?: boolean;
}

export const settingDocs = z.registry<SettingDoc>();

type Doc = [topic: Topic, placeholder: string, about: string];

export function withDefault<Output>(
  type: z.ZodType<Output, string>,
  shownDefault: string,
  [topic, placeholder, about]: Doc,
) {
  const schema = type.prefault(shownDefault);
  settingDocs.add(schema, { topic, placeholder, about, shownDefault });
  return schema;
}

/** Undefined when not given, so that the code can tell. */
export function optional<Output>(
  type: z.ZodType<Output, string>,
  shownDefault: string,
  [topic, placeholder, about]: Doc,
) {
  const schema = type.optional();
  settingDocs.add(schema, { topic, placeholder, about, shownDefault });
  return schema;
}

/** A repeated flag comes as lines. A variable may also have a space before each item, which begins with `start`. */
export function repeatable<Item>(
  item: z.ZodType<Item, string>,
  start: RegExp,
  [topic, placeholder, about]: Doc,
) {
  const separator = new RegExp(`\\n| +(?=${start.source})`);
  const schema = z
    .string()
    .transform((list) => list.split(separator).filter(Boolean))
    .pipe(z.array(item))
    .prefault("");
  settingDocs.add(schema, { topic, placeholder, about, shownDefault: "none", isRepeatable: true });
  return schema;
}
