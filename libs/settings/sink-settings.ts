import { z } from "zod";
import { UsageError } from "../errors/errors.ts";
import { decodeLeniently } from "../events/text.ts";
import { optional, repeatable } from "./declare.ts";
import { brokers, text } from "./kinds.ts";

export type SinkAddress =
  /** With no brokers, those of `--kafka`. */
  | { kind: "kafka"; brokers?: string[] }
  /** `url` holds no secret and does not end in `/`. `login` is `user:password`. */
  | { kind: "elasticsearch"; url: string; login?: string };

const FORMS =
  "must be kafka, kafka://host:port, or an Elasticsearch or OpenSearch URL such as https://user:password@host:9200, with any / ? # @ in the password percent-encoded";

function parseSink(address: string): SinkAddress | undefined {
  if (address === "kafka") return { kind: "kafka" };
  if (address.startsWith("kafka://")) {
    const list = brokers.safeParse(address.replace(/^kafka:\/\/|\/$/g, "")).data;
    return list && { kind: "kafka", brokers: list };
  }
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) return undefined;
  const { origin, pathname, search, hash, username, password } = new URL(address);
  // A password with a bare / ? or # would end up in these, and from there in the log.
  if (search || hash || pathname.includes("@")) return undefined;
  const login =
    username || password ? decodeLeniently(`${username}:${password}`, decodeURIComponent) : undefined;
  return { kind: "elasticsearch", url: origin + pathname.replace(/\/+$/, ""), login };
}

const sinkAddress = text.transform((address, context) => {
  const parsed = parseSink(address.trim());
  if (!parsed) context.addIssue(FORMS);
  return parsed ?? z.NEVER;
});

export const sinkSettings = {
  sink: repeatable(sinkAddress, /(?:kafka|https?:)/, [
    "sinks",
    "address",
    "Where else final rows go: kafka, kafka://host:port, or the URL of Elasticsearch or OpenSearch.",
  ]),
  sinkApiKey: optional(z.string().regex(/^[\w+/=-]+$/, "must be the encoded form of the key"), "none", [
    "sinks",
    "key",
    "Elasticsearch's API key, for each sink URL that has no user. Better given as a variable.",
  ]),
};

export function brokersOf(address: SinkAddress & { kind: "kafka" }, kafka: string[] | undefined): string[] {
  const found = address.brokers ?? kafka;
  if (!found)
    throw new UsageError("--sink kafka needs --kafka. To name the brokers, give --sink kafka://host:port.");
  return found;
}

/** Before any work, so that an import does not find out at its end. */
export function checkSinks({ sink, kafka }: { sink: SinkAddress[]; kafka?: string[] }): void {
  for (const address of sink) if (address.kind === "kafka") brokersOf(address, kafka);
}
