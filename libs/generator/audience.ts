// Who comes, and who comes back.
import { HOUR_MS } from "../events/time.ts";
import { Agenda } from "./agenda.ts";
import { idsAfter } from "./ids.ts";
import { CLIENTS, COUNTRIES, type Client } from "./origins.ts";
import type { Random } from "./random.ts";

const EXPERIMENT = { name: "checkout", variants: ["control", "one-page"] } as const;

const ASSIGNMENTS = EXPERIMENT.variants.map((variant) => Object.freeze({ [EXPERIMENT.name]: variant }));
const MAX_EXPECTED_BACK = 50_000;
/** Longer than the default gap and lateness, so that the earlier session is final by then. */
const MIN_ABSENCE_MS = HOUR_MS;
const MEAN_FURTHER_ABSENCE_MS = 3 * HOUR_MS;
const RETURN_CHANCE = { buyer: 0.85, other: 0.3 };
/** Or those who are due back would be the only visitors at night. */
const MAX_RETURNING_SHARE = 0.6;

export interface Visitor {
  userId: string;
  /** From the first purchase on. */
  accountId: string | undefined;
  client: Client;
  country: string;
  isTreated: boolean;
  experiments: Record<string, string> | undefined;
  hasSecondRanker: boolean;
  purchases: number;
}

export class Audience {
  readonly #random: Random;
  readonly #nextUserId: () => string;
  readonly #expectedBack = new Agenda<Visitor>();

  constructor(random: Random, runId: string) {
    this.#random = random;
    this.#nextUserId = idsAfter(`u${runId}`);
  }

  arrive(nowMs: number): Visitor {
    const mayReturn = this.#random.chance(MAX_RETURNING_SHARE);
    return (mayReturn ? this.#expectedBack.takeDue(nowMs) : undefined) ?? this.#newcomer();
  }

  leave(visitor: Visitor, nowMs: number): void {
    const chance = visitor.purchases > 0 ? RETURN_CHANCE.buyer : RETURN_CHANCE.other;
    if (this.#expectedBack.size >= MAX_EXPECTED_BACK || !this.#random.chance(chance)) return;
    const absenceMs = MIN_ABSENCE_MS + this.#random.exponential(MEAN_FURTHER_ABSENCE_MS);
    this.#expectedBack.add(nowMs + absenceMs, visitor);
  }

  #newcomer(): Visitor {
    const isTreated = this.#random.chance(0.5);
    return {
      userId: this.#nextUserId(),
      accountId: undefined,
      client: this.#random.pick(CLIENTS),
      country: this.#random.pick(COUNTRIES),
      isTreated,
      experiments: ASSIGNMENTS[Number(isTreated)],
      hasSecondRanker: this.#random.chance(0.5),
      purchases: 0,
    };
  }
}
