import { existsSync, statSync } from "node:fs";
import { UsageError } from "../../libs/errors/errors.ts";
import type { Shape } from "../../libs/generator/shapes.ts";
import { parseTopic } from "../../libs/settings/source-settings.ts";

export type Destination =
  | { kind: "stdout" }
  | { kind: "file" | "folder"; path: string }
  | { kind: "api"; url: string }
  | { kind: "kafka"; brokers: string[] | undefined; topic: string };

const FORMS = "-, a file, dir:PATH, the API's URL, kafka://host:port/TOPIC or kafka:TOPIC";

export function parseDestination(to: string, { extension, header }: Shape): Destination {
  if (to === "-") return { kind: "stdout" };
  if (/^dir:./.test(to)) return { kind: "folder", path: to.slice("dir:".length) };
  if (/^https?:\/\//i.test(to) && URL.canParse(to)) {
    if (extension !== "jsonl")
      throw new UsageError("The API takes JSON: choose another --shape, or write a file.");
    return { kind: "api", url: collectUrl(new URL(to)) };
  }
  const topic = parseTopic(to);
  if (topic) {
    if (header)
      throw new UsageError("A topic has no place for a header: choose another --shape, or write a file.");
    return { kind: "kafka", ...topic };
  }
  // Anything like an address is meant as one, so a mistyped one never becomes a file.
  if (/^([a-z][a-z\d+.-]*:\/\/|(kafka|kinesis|dir|https?):|[\w.-]+:\d+(\/|$))/i.test(to)) {
    throw new UsageError(`--to must be ${FORMS}.`);
  }
  if (to.endsWith("/") || (existsSync(to) && statSync(to).isDirectory())) {
    throw new UsageError(`${to} is a folder: name a file, or give --to dir:${to} for a file a second.`);
  }
  return { kind: "file", path: to };
}

function collectUrl(url: URL): string {
  if (url.username || url.password) throw new UsageError("Sending events needs no user or password in --to.");
  if (!/\/api\/webevents(pub)?$/.test(url.pathname))
    url.pathname = url.pathname.replace(/\/?$/, "/api/webevents");
  return url.href;
}
