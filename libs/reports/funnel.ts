import { MAX_SESSION_MS } from "../engine/session.ts";
import { UsageError } from "../errors/errors.ts";
import { startedSessions } from "./all-sessions.ts";
import { FILTERS } from "./filters.ts";
import { sessionEvents } from "./open-events.ts";
import { widened } from "./range.ts";
import type { Report } from "./report.ts";
import type { Scope } from "./scope.ts";
import { clause, countIf } from "./sql.ts";

function stepsOf({ request: { steps } }: Scope): string[] {
  if (steps) return steps;
  throw new UsageError('steps is missing: name pages or event types, such as "/,/product/*,cart,purchase".');
}

/** A page need not start with a slash, so a step is tried both as a page and as a type. */
function testsOf(scope: Scope, step: string, n: number): Record<"isPage" | "isType", string> {
  const pattern = step.replace(/[\\%_]/g, "\\$&").replace(/\*+/g, "%");
  return {
    isPage: scope.dialect.isLike("page", scope.parameter(`step_page_${n}`, pattern)),
    isType: `event_type = ${scope.parameter(`step_type_${n}`, step.toLowerCase())}`,
  };
}

/** The events that make any step but the first `known`, with a flag for each step. */
function hitsOf(scope: Scope, steps: string[], known: number): string {
  const events = sessionEvents(scope, widened(scope.request, 0, MAX_SESSION_MS));
  const tests = steps.map((step, n) => testsOf(scope, step, n));
  const flags = tests.map(
    ({ isPage, isType }, n) =>
      `COALESCE((event_type = 'pageview' AND ${isPage}) OR ${isType}, FALSE) AS is_step_${n}`,
  );
  const any = (test: "isPage" | "isType") =>
    `(${
      tests
        .slice(known)
        .map((one) => one[test])
        .join(" OR ") || "FALSE"
    })`;
  // Two passes whose conditions are each about one column skip most of a file.
  return [any("isType"), `event_type = 'pageview' AND NOT ${any("isType")} AND ${any("isPage")}`]
    .map(
      (condition) =>
        `SELECT visit_key AS event_key, event_time, ${flags.join(", ")} FROM ${events} WHERE ${condition}`,
    )
    .join(" UNION ALL ");
}

export const funnel: Report = {
  about: "The sessions that reach each of the steps, in order.",
  columns: ["step", "name", "sessions", "share", "step_share"],
  options: ["steps"],
  filters: FILTERS,

  sql(scope) {
    const { keys, keyList } = scope;
    const steps = stepsOf(scope);
    const flags = steps.map((_, n) => `is_step_${n}`);
    const session = `${keyList} visit_key, ended_at`;
    // A session knows its first pageview, which spares the usual funnel a join with every one of them.
    const known = steps[0]?.toLowerCase() === "pageview" ? 1 : 0;
    // Each step is reached at its first event after the step before. Clocks often count whole seconds, so the same
    // time will do, unless the event could be the one that made an earlier step.
    const reached = flags.map((flag, n) => {
      if (n < known)
        return `reached_1 AS (SELECT ${session}, first_viewed_at AS reached_at FROM reached_0 WHERE first_viewed_at IS NOT NULL)`;
      const isNew = `NOT (${flags.slice(0, n).join(" OR ") || "FALSE"})`;
      return `
        reached_${n + 1} AS (
          SELECT ${session}, MIN(event_time) AS reached_at
          FROM reached_${n} JOIN hits ON event_key = visit_key AND event_time BETWEEN reached_at AND ended_at
          WHERE ${flag} AND (event_time != reached_at OR ${isNew})
          GROUP BY ${session}
        )`;
    });
    return `
      WITH hits AS (${hitsOf(scope, steps, known)}),
      reached_0 AS (
        SELECT ${scope.keysFrom("started_at")} visit_key, ended_at, started_at AS reached_at, first_viewed_at
        FROM (${startedSessions(scope, ["visit_key", "first_viewed_at"])})
      ),
      ${reached.join(",")},
      totals AS (
        SELECT ${keyList} ${steps.map((_, n) => `${countIf(`step = ${n}`)} AS sessions_${n}`).join(", ")}
        FROM (${steps.map((_, n) => `SELECT ${keyList} ${n} AS step FROM reached_${n + 1}`).join(" UNION ALL ")})
        ${clause("GROUP BY", keys)}
      )
      SELECT * FROM totals ${scope.sorted()}`;
  },

  finish: (groups, scope) =>
    groups.flatMap((group) => {
      const sessionsAt = (n: number) => Number(group[`sessions_${n}`] ?? 0);
      return stepsOf(scope).map((name, n) => {
        const shareOf = (whole: number) => (whole > 0 ? sessionsAt(n) / whole : null);
        const [share, step_share] = [shareOf(sessionsAt(0)), shareOf(sessionsAt(Math.max(0, n - 1)))];
        return { ...group, step: n + 1, name, sessions: sessionsAt(n), share, step_share };
      });
    }),
};
