import { readFileSync } from "node:fs";
import kafkajs, { type Kafka, type SASLOptions } from "kafkajs";
import "./patches.ts";

export interface KafkaAccess {
  brokers: string[];
  isTls: boolean;
  /** The path of a PEM file to trust, in place of the system's authorities. */
  caFile?: string;
  sasl?: { mechanism: "plain" | "scram-sha-256" | "scram-sha-512"; username: string; password: string };
}

export function createClient({ brokers, isTls, caFile, sasl }: KafkaAccess, requestTimeoutMs: number): Kafka {
  return new kafkajs.Kafka({
    clientId: "tidemark",
    brokers,
    ssl: caFile === undefined ? isTls : { ca: readFileSync(caFile) },
    sasl: sasl as SASLOptions | undefined,
    connectionTimeout: 3000,
    requestTimeout: requestTimeoutMs,
    // Callers have retry loops of their own, and must hear of a failure soon.
    retry: { retries: 2, initialRetryTime: 100, maxRetryTime: 1000 },
    // Failures reach the callers, who log each once.
    logLevel: kafkajs.logLevel.NOTHING,
  });
}
