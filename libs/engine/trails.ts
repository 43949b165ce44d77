import type { Changes, Entries } from "./changes.ts";
import { Journal, type Codec } from "./journal.ts";
import { sessionKeyOf } from "./session.ts";
import type { Trail } from "./trail.ts";

/** Finds and stores trails. Nearly every event continues its visitor's latest, which is found without making a key. */
export class Trails {
  readonly #latest = new Map<string, Map<string, Trail>>();
  readonly #others = new Map<string, Trail>();
  /** Undefined where there are no checkpoints. */
  readonly #journal: Journal<Trail> | undefined;

  constructor(codec: Codec<Trail>, saved: Entries | undefined) {
    if (!saved) return;
    const journal = new Journal("trails", codec);
    for (const trail of journal.restore(saved).sort((a, b) => a.lastMs - b.lastMs)) this.makeLatest(trail);
    this.#journal = journal;
  }

  get size(): number {
    return [...this.#latest.values()].reduce((sum, users) => sum + users.size, this.#others.size);
  }

  find(site: string, userId: string, clientSessionId: string | null): Trail | undefined {
    const latest = this.#latest.get(site)?.get(userId);
    if (latest?.clientSessionId === clientSessionId) return latest;
    return this.#others.size > 0 ? this.#others.get(sessionKeyOf(site, userId, clientSessionId)) : undefined;
  }

  latestOf(userId: string): Trail[] {
    return [...this.#latest.values()].flatMap((users) => users.get(userId) ?? []);
  }

  /** Each visitor's latest, on one site or on all. */
  *latest(site: string | undefined): Generator<Trail> {
    for (const [name, users] of this.#latest) if ((site ?? name) === name) yield* users.values();
  }

  all(): Trail[] {
    return [...this.latest(undefined), ...this.#others.values()];
  }

  makeLatest(trail: Trail): void {
    const { site, userId } = trail;
    this.markChanged(trail);
    if (trail.isLatest) return;
    trail.isLatest = true;
    let users = this.#latest.get(site);
    if (!users) this.#latest.set(site, (users = new Map<string, Trail>()));
    const before = users.get(userId);
    users.set(userId, trail);
    if (this.#others.size > 0) this.#others.delete(sessionKeyOf(site, userId, trail.clientSessionId));
    if (!before) return;
    before.isLatest = false;
    this.#others.set(sessionKeyOf(site, userId, before.clientSessionId), before);
  }

  markChanged(trail: Trail): void {
    this.#journal?.change(trail);
  }

  remove(trail: Trail): void {
    const { site, userId, clientSessionId } = trail;
    const users = this.#latest.get(site);
    if (trail.isLatest) users?.delete(userId);
    else this.#others.delete(sessionKeyOf(site, userId, clientSessionId));
    if (users?.size === 0) this.#latest.delete(site);
    this.#journal?.remove(trail);
  }

  save(changes: Changes): void {
    this.#journal?.save(changes);
  }
}
