import { UsageError } from "../errors/errors.ts";
import { ARRIVALS, PURCHASES_AND_LATE, REJECTS } from "./digests.ts";
import type { Report } from "./report.ts";

export const quality: Report = {
  about: "Late events, bots' events and rejected input, with the reasons.",
  columns: ["kind", "reason", "events", "last_at"],
  dimensions: ["site", "stream"],

  sql(scope) {
    const { keyList, request } = scope;
    if (request.period === "window")
      throw new UsageError("Rejected input is in no window: group by minute, hour or day.");
    const noReason = "CAST(NULL AS STRING) AS reason";
    return `
      WITH counted AS (${scope.countedEvents("is_late, received_at", PURCHASES_AND_LATE)}),
      troubles AS (
        SELECT ${keyList} 'late' AS kind, ${noReason}, 1 AS events, received_at FROM counted WHERE is_late
        UNION ALL
        SELECT ${scope.keysFrom("event_time")} 'bot' AS kind, ${noReason}, events, received_at
        FROM ${scope.rolled(ARRIVALS)} WHERE is_bot
        UNION ALL
        SELECT ${scope.keysFrom("received_at")} 'rejected' AS kind, reason, 1 AS events, received_at
        FROM ${scope.rolled(REJECTS)}
      ),
      totals AS (
        SELECT ${keyList} kind, reason, SUM(events) AS events, MAX(received_at) AS last_at
        FROM troubles GROUP BY ${keyList} kind, reason
      )
      SELECT * FROM totals ${scope.sorted("events DESC", "kind", "reason")}`;
  },
};
