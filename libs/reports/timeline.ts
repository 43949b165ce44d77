import { UsageError } from "../errors/errors.ts";
import type { Report } from "./report.ts";
import { refusePeriod } from "./ungrouped.ts";

const COLUMNS = [
  ...["event_time", "event_type", "page", "title", "query", "amount", "currency"],
  ...["purchase_probability", "is_late"],
];

export const timeline: Report = {
  about: "What one visitor did, in time order.",
  columns: COLUMNS,
  dimensions: ["site", "stream"],
  options: ["user"],

  sql(scope) {
    refusePeriod(scope, "timeline");
    const { user } = scope.request;
    if (user === undefined)
      throw new UsageError("user is missing: give a user_id, such as one from the report sessions.");
    return `
      WITH counted AS (${scope.countedEvents(`user_id, event_id, received_at, ${COLUMNS.join(", ")}`)})
      SELECT * FROM counted WHERE user_id = ${scope.parameter("user", user)}
      ${scope.sorted("event_time", "received_at", "event_id")}`;
  },
};
