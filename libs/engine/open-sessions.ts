import { groupBy } from "../tables/group-by.ts";
import { entriesOfKind, fromJsonBytes, type Changes, type Entries } from "./changes.ts";
import { windowStartOf } from "./clock.ts";
import { RestingSessions } from "./resting-sessions.ts";
import { begin, continues, sessionKeyOf, type Session } from "./session.ts";
import type { Step } from "./step.ts";

/** Version 1 of the state had an entry for each session, with its row as JSON. */
const FIRST_KIND = "session";

/** The sessions that are not final, built from events before the horizon. */
export class OpenSessions {
  /** Those of the window that is being counted. */
  readonly #touched = new Map<string, Session>();
  readonly #resting: RestingSessions;
  readonly #rules: { stream: string; windowMs: number };
  readonly #emit: (session: Session) => void;
  readonly #firstKeys: string[] = [];

  constructor(
    rules: { stream: string; windowMs: number },
    { saved = new Map(), finalBeforeMs }: { saved: Entries | undefined; finalBeforeMs: number },
    emit: (session: Session) => void,
  ) {
    this.#rules = rules;
    this.#emit = emit;
    this.#resting = new RestingSessions(rules.windowMs, saved, finalBeforeMs);
    this.#takeOverFirstVersion(saved);
  }

  /**
   * The session that the step belongs to, for the caller to extend. Steps must come in time order.
   * It may be extended further without asking again, until `endWindow`.
   */
  sessionOf(step: Step, userId: string, gapMs: number): Session {
    const { site, client_session_id: clientSessionId } = step;
    const key = sessionKeyOf(site, userId, clientSessionId);
    let session = this.#touched.get(key) ?? this.#resting.find(site, userId, clientSessionId);
    if (!session || !continues(session, step, gapMs)) {
      if (session) this.#emit(session);
      session = begin(step, userId, this.#rules.stream, windowStartOf(step.event_time, this.#rules.windowMs));
    }
    this.#touched.set(key, session);
    return session;
  }

  endWindow(): void {
    this.#resting.put([...this.#touched.values()]);
    this.#touched.clear();
  }

  close(finalBeforeMs: number): void {
    this.#resting.takeFinal(finalBeforeMs, this.#emit);
  }

  /** Between two windows, as is `rewrite`. Each is a copy. */
  forEach(visit: (session: Session) => void): void {
    this.#resting.forEach(visit);
  }

  rewrite(change: (session: Session) => Session | undefined): void {
    this.#resting.rewrite(change);
  }

  save(changes: Changes): void {
    for (const key of this.#firstKeys.splice(0)) changes.set(key, null);
    this.#resting.save(changes);
  }

  #takeOverFirstVersion(saved: Entries): void {
    const sessions = Array.from(entriesOfKind(saved, FIRST_KIND), ([id, bytes]) => {
      this.#firstKeys.push(`${FIRST_KIND}/${id}`);
      return fromJsonBytes(bytes) as Session;
    }).sort((a, b) => a.ended_at - b.ended_at);
    const byWindow = groupBy(sessions, (session) => windowStartOf(session.ended_at, this.#rules.windowMs));
    for (const ofWindow of byWindow.values()) this.#resting.put(ofWindow);
  }
}
