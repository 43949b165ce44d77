import { startedSessions } from "./all-sessions.ts";
import { FILTERS } from "./filters.ts";
import type { SessionColumn } from "./open-sessions.ts";
import type { Report } from "./report.ts";
import { refusePeriod } from "./ungrouped.ts";

const COLUMNS: SessionColumn[] = [
  "site",
  "user_id",
  "started_at",
  "ended_at",
  "pageviews",
  "purchases",
  "landing_page",
  "source",
  "country",
  "device",
  "is_final",
];

export const sessions: Report = {
  about: "The latest sessions, open ones too.",
  columns: COLUMNS,
  dimensions: [],
  filters: FILTERS,

  sql(scope) {
    refusePeriod(scope, "sessions");
    return `
      WITH started AS (${startedSessions(scope, COLUMNS)})
      ${scope.top("started", "started_at DESC, site, user_id, ended_at DESC")}`;
  },
};
