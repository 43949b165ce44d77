import { isSessionType } from "../events/event.ts";
import { markOf, type Erased } from "./erasure.ts";
import type { OpenSessions } from "./open-sessions.ts";
import type { OpenWindows } from "./open-windows.ts";
import { begin, continues, extend, sessionKeyOf, type Session } from "./session.ts";
import { namelessCells, withoutAccount, type Cells, type Step } from "./step.ts";

/**
 * Removes the open sessions that the erasure would cover if they were final now, and gives them. Their waiting events
 * stay as nameless steps, so that each window counts what it would have counted.
 */
export function eraseSessions(
  erased: Erased,
  windows: OpenWindows<Cells, Step>,
  sessions: OpenSessions,
  gapMs: number,
): Session[] {
  // A session is its last account's, so all the steps of a browser that had the account are looked at.
  const browsers = new Set<string>();
  const browserOf = ({ site, user_id }: Step | Session) => sessionKeyOf(site, user_id ?? "", null);
  windows.forEachStep((step) => erased.covers(step) && browsers.add(browserOf(step)));
  sessions.forEach((session) => erased.covers(session) && browsers.add(browserOf(session)));

  const latest = new Map<string, Session>();
  sessions.forEach((session) => browsers.has(browserOf(session)) && latest.set(keyOf(session), session));
  const all = new Set(latest.values());
  const steps = windows
    .take((step) => browsers.has(browserOf(step)))
    .map((taken) => ({ ...taken, ...follow(latest, taken.step, gapMs) }));

  for (const { startMs, step, cells, session, leftPage } of steps) {
    if (session) all.add(session);
    const visitor = session ? markOf(step.site, session.user_id) : null;
    let kept = cells;
    if (erased.covers(session ?? step)) kept = namelessCells(step, visitor, leftPage ?? null);
    else if (erased.hasAccount(step.site, step.account_id)) kept = withoutAccount(cells);
    windows.add(startMs, step.event_time, kept);
  }

  const gone = [...all].filter((session) => erased.covers(session));
  const goneIds = new Set(gone.map((session) => session.session_id));
  sessions.rewrite((session) => {
    if (goneIds.has(session.session_id)) return undefined;
    return erased.hasAccount(session.site, session.account_id) ? { ...session, account_id: null } : session;
  });
  return gone;
}

/** Adds the step to its session ahead of time. `leftPage` is where that was before. */
function follow(
  latest: Map<string, Session>,
  step: Step,
  gapMs: number,
): { session?: Session; leftPage?: string | null } {
  if (step.user_id === null || !isSessionType(step.event_type)) return {};
  let session = latest.get(keyOf(step));
  if (!session || !continues(session, step, gapMs))
    latest.set(keyOf(step), (session = begin(step, step.user_id, "", 0)));
  const leftPage = session.exit_page;
  extend(session, step);
  return { session, leftPage };
}

function keyOf({ site, user_id, client_session_id }: Step | Session): string {
  return sessionKeyOf(site, user_id ?? "", client_session_id);
}
