import { UsageError } from "../errors/errors.ts";
import type { Settings } from "./schema.ts";
import { brokersOf } from "./source-settings.ts";

export const ROLES = ["api", "worker", "loader"] as const;
export type Role = (typeof ROLES)[number];
/** `start` runs all the roles in one process. */
export type ServerCommand = Role | "start";

/** What a server needs of the settings together. Other commands never talk to Kafka or Redis. */
export function checkServerSettings(command: ServerCommand, settings: Settings): void {
  const { kafka, redis, adminToken, kafkaSasl, kafkaUsername, kafkaPassword } = settings;
  const missing = (given: Record<string, unknown>) =>
    Object.keys(given)
      .filter((flag) => !given[flag])
      .join(" and ");

  const forRole = missing({ "--kafka": kafka, "--redis": redis, "--admin-token": adminToken });
  if (command !== "start" && forRole) {
    throw new UsageError(
      `${command} is one role of a cluster, and needs ${forRole}. With no services, use start.`,
    );
  }
  if (!kafka !== !redis) {
    throw new UsageError(
      `--kafka and --redis go together: give ${kafka ? "--redis" : "--kafka"} too, or neither.`,
    );
  }
  for (const source of settings.source) {
    if (source.kind === "kafka") brokersOf(source, settings);
    if (settings.source.some(({ text, options }) => text === source.text && options !== source.options))
      throw new UsageError(`--source ${source.text} is given twice with different options: keep one.`);
  }
  const forSasl = missing({
    "--kafka-sasl": kafkaSasl,
    "--kafka-username": kafkaUsername,
    "--kafka-password": kafkaPassword,
  });
  if (forSasl && (kafkaSasl ?? kafkaUsername ?? kafkaPassword))
    throw new UsageError(`SASL also needs ${forSasl}.`);
}
