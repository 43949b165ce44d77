import { normalize } from "node:path";
import { z } from "zod";
import { messageOf, UsageError } from "../errors/errors.ts";
import { DAY_MS } from "../events/time.ts";
import { repeatable, withDefault } from "./declare.ts";
import { brokers, duration } from "./kinds.ts";
import { parseSourceOptions, splitOptions } from "./source-options.ts";

/** `text` is the address in one spelling, without the `options` that followed it. */
export type SourceAddress = { text: string; options: string } & (
  | { kind: "dir"; path: string }
  | { kind: "kafka"; topic: string; brokers?: string[] }
  | { kind: "kinesis"; stream: string }
);

const KAFKA = /^kafka:(?:\/\/([^/]+)\/)?([\w.-]{1,249})$/;
const KINESIS = /^kinesis:([\w.-]{1,128})$/;
const FOLDER = /^dir:(.+)$/;

export function parseSource(source: string): SourceAddress | undefined {
  const { address: text, options } = splitOptions(source);
  const [, folder] = FOLDER.exec(text) ?? [];
  if (folder !== undefined) {
    const path = normalize(folder).replace(/(?<=[^:/\\])[/\\]$/, "");
    return { text: `dir:${path}`, options, kind: "dir", path };
  }
  const [, stream] = KINESIS.exec(text) ?? [];
  if (stream !== undefined) return { text, options, kind: "kinesis", stream };
  const topic = parseTopic(text);
  return topic && { text, options, kind: "kafka", ...topic };
}

/** With no brokers, those of `--kafka` are meant. */
export function parseTopic(address: string): { topic: string; brokers: string[] | undefined } | undefined {
  const [, hosts, topic] = KAFKA.exec(address) ?? [];
  const given = brokers.optional().safeParse(hosts);
  return topic !== undefined && given.success ? { topic, brokers: given.data } : undefined;
}

export function brokersOf(
  source: { topic: string; brokers?: string[] },
  settings: { kafka?: string[] },
): string[] {
  const found = source.brokers ?? settings.kafka;
  if (found) return found;
  throw new UsageError(
    `kafka:${source.topic} names no broker: write kafka://host:port/${source.topic}, or give --kafka.`,
  );
}

const address = z.string().transform((text, context) => {
  const source = parseSource(text);
  if (!source) context.addIssue("must be dir:PATH, kafka://host:port/TOPIC, kafka:TOPIC or kinesis:STREAM");
  try {
    parseSourceOptions(source?.options ?? "");
  } catch (error) {
    context.addIssue(`has a wrong option: ${messageOf(error).replaceAll("--", "").replace(/\.$/, "")}`);
  }
  return source ?? z.NEVER;
});

export const sourceSettings = {
  source: repeatable(address, /(?:kafka|kinesis|dir):/, [
    "sources",
    "address",
    "Also read dir:PATH, kafka://host:port/TOPIC, kafka:TOPIC or kinesis:STREAM. Options may follow, as in ?site=shop&timezone=Europe/Paris.",
  ]),
  startAt: withDefault(z.enum(["earliest", "latest"], "must be earliest or latest"), "earliest", [
    "sources",
    "earliest|latest",
    "Where a source starts that has never been read.",
  ]),
  fileSettleMs: withDefault(duration(0, DAY_MS), "30s", [
    "sources",
    "duration",
    "A landed file that is unchanged for this long is complete, with or without a last line end.",
  ]),
};
