import { Vector, type Example } from "../model/features.ts";
import { UNTRAINED, type Models } from "../model/models.ts";
import { predictNextAction } from "../model/next-action-model.ts";
import { explain, type Prediction, type PredictionQuestion } from "../model/prediction.ts";
import { logitOf, sigmoid } from "../model/purchase-model.ts";
import type { Predictors } from "../model/site-model.ts";
import type { Row } from "../tables/tables.ts";
import type { Changes, Entries } from "./changes.ts";
import type { Erased } from "./erasure.ts";
import { addPending, takeExamples } from "./pending-examples.ts";
import { NO_RECORD, PendingPool } from "./pending-pool.ts";
import { trailCodec } from "./saved-trails.ts";
import type { Session } from "./session.ts";
import { newTrail, type Trail } from "./trail.ts";
import { Trails } from "./trails.ts";
import { VisitSlots } from "./visit-slots.ts";
import { advance, beginVisit, continuesVisit, type Visit } from "./visit.ts";
import { VisitorHistories } from "./visitor-histories.ts";

/** Bounds what a session holds, and what one visitor can teach the model. */
const MAX_EXAMPLES = 200;

const vector = new Vector();

/** Predicts at each event, and keeps the prediction until its session is final and the answer known. */
export class OpenVisits {
  readonly #pool = new PendingPool();
  readonly #visits = new VisitSlots();
  readonly #trails: Trails;
  readonly #histories: VisitorHistories;
  readonly #models: Models | undefined;

  constructor(models: Models | undefined, saved: Entries | undefined) {
    this.#models = models;
    this.#trails = new Trails(trailCodec(this.#pool, this.#visits), saved);
    this.#histories = new VisitorHistories(saved);
  }

  /** Sessions count from their first event, before their window closes. */
  get size(): number {
    return this.#trails.size;
  }

  /** Gives the chance that the session goes on to a purchase, or null once it has had one. */
  predict(row: Row<"events">, userId: string, gapMs: number): number | null {
    const { site, event_time: timeMs, event_type: type, client_session_id: clientSessionId } = row;
    const known = this.#trails.find(site, userId, clientSessionId);
    let visit = known && this.visitOf(known);
    if (!visit || !continuesVisit(visit, timeMs, gapMs))
      visit = beginVisit(timeMs, this.#histories.add(site, userId, timeMs, "sessions"));
    advance(visit, row);
    const trail = known ?? newTrail(site, userId, clientSessionId, this.#visits.allocate(), timeMs);
    this.#visits.set(trail.slot, visit);
    trail.lastMs = visit.lastMs;
    this.#trails.makeLatest(trail);
    if (type === "cart") this.#histories.add(site, userId, timeMs, "carts");
    if (type === "purchase") this.#histories.add(site, userId, timeMs, "purchases");

    const { purchase, nextAction } = this.#modelOf(site);
    vector.fill(visit);
    const probability = visit.hasPurchased ? null : sigmoid(logitOf(purchase, vector));
    if (visit.events <= MAX_EXAMPLES) {
      addPending(this.#pool, trail, timeMs, visit, probability, predictNextAction(nextAction, vector));
    }
    return probability;
  }

  /** The examples of a session that has just become final. */
  close(session: Session, finalAtMs: number): Example[] {
    const trail = this.#trails.find(session.site, session.user_id, session.client_session_id);
    if (!trail) return [];
    const examples = takeExamples(this.#pool, trail, session, finalAtMs);
    if (trail.lastMs > session.ended_at || trail.lastPending !== NO_RECORD) this.#trails.markChanged(trail);
    else this.#remove(trail);
    return examples;
  }

  /** Forgets the visitors, and what was predicted in these sessions. */
  erase(erased: Erased, sessions: readonly Session[]): void {
    for (const session of sessions) this.close(session, 0);
    for (const trail of this.#trails.all()) {
      if (erased.hasVisitor(trail.site, trail.userId)) this.#remove(trail);
      else {
        // Written whole again, it holds no earlier chunk of the journal, where removed trails still stand.
        trail.lastSavedPending = undefined;
        this.#trails.markChanged(trail);
      }
    }
    this.#histories.erase(erased.visitors);
  }

  /** For the visitor's latest visit on each site, or on the one given. */
  explain({ userId, site }: PredictionQuestion): Prediction[] {
    return this.#trails
      .latestOf(userId)
      .filter((trail) => site === undefined || trail.site === site)
      .map((trail) => ({
        site: trail.site,
        user_id: userId,
        ...explain(this.#modelOf(trail.site), this.visitOf(trail)),
      }));
  }

  latest(site: string | undefined): Iterable<Trail> {
    return this.#trails.latest(site);
  }

  visitOf(trail: Trail): Visit {
    return this.#visits.get(trail.slot);
  }

  /** By the present weights. */
  probabilityOf(site: string, visit: Visit): number {
    return sigmoid(logitOf(this.#modelOf(site).purchase, vector.fill(visit)));
  }

  expireBefore(horizonMs: number): void {
    this.#histories.expireBefore(horizonMs);
  }

  save(changes: Changes): void {
    this.#trails.save(changes);
    this.#histories.save(changes);
  }

  #remove(trail: Trail): void {
    for (const record of this.#pool.chainOf(trail.lastPending)) this.#pool.release(record);
    this.#trails.remove(trail);
    this.#visits.release(trail.slot);
  }

  #modelOf(site: string): Predictors {
    return this.#models?.of(site) ?? UNTRAINED;
  }
}
