// Searches and what is done with their results, drawn so that the reports measure the rates that were asked for.
import { UsageError } from "../errors/errors.ts";
import type { Visitor } from "./audience.ts";
import { GOODS, productId } from "./catalogue.ts";
import { newEvent, type GeneratedEvent } from "./event.ts";
import type { SearchOptions } from "./options.ts";
import { itemAt, weighted, type Random } from "./random.ts";

const RANKER_VERSIONS = ["v1", "v2"] as const;

const RESULTS = 10;
const RANKS = Array.from({ length: RESULTS }, (_, at) => at + 1);
const QUERIES = [...GOODS, "oak desk", "copper lamp", "wool basket", "glass vase", "gift", "sale"] as const;
const FRUITLESS_QUERIES = ["sofa", "gift card", "rug", "lmap", "curtains", "mattress", "miror"] as const;
const PAGE_TYPES = weighted(["search", 70], ["category", 20], ["home", 10]);
const CART_WITHOUT_PURCHASE = 0.15;

export class Searches {
  readonly #random: Random;
  readonly #options: SearchOptions;
  readonly #listsResults: boolean;
  readonly #clickRates: [number, number];
  readonly #purchaseGivenClick: number;

  constructor(random: Random, options: SearchOptions, listsResults: boolean) {
    const { view, click, purchase, zeroResults, worseBy } = options;
    this.#random = random;
    this.#options = options;
    this.#listsResults = listsResults;
    const better = click / (1 - worseBy / 2);
    if (better > 1) {
      throw new UsageError(
        "The better ranker would get more clicks than views: lower the click rate, or the difference.",
      );
    }
    this.#clickRates = [better, better * (1 - worseBy)];
    const unclicked = this.#clickRates.reduce((sum, rate) => sum + (1 - view * rate) ** RESULTS / 2, 0);
    const clicked = (1 - zeroResults) * (1 - unclicked);
    if (purchase > clicked) {
      const most = Math.floor(clicked * 1000) / 1000;
      throw new UsageError(
        `A purchase needs a click, so with these rates the purchase rate is at most ${most}.`,
      );
    }
    this.#purchaseGivenClick = purchase && purchase / clicked;
  }

  /** The events of one search, in order, with no id or time yet. */
  draw(searchId: string, { userId, country, hasSecondRanker }: Visitor): GeneratedEvent[] {
    const random = this.#random;
    const version = itemAt(RANKER_VERSIONS, Number(hasSecondRanker));
    const isFruitless = random.chance(this.#options.zeroResults);
    const queries = isFruitless ? FRUITLESS_QUERIES : QUERIES;
    const queryAt = random.rank(queries.length);
    const productIds = isFruitless ? [] : RANKS.map((rank) => productId(queryAt + (rank - 1) * GOODS.length));
    const steps: GeneratedEvent[] = [];
    const add = (type: string, rank?: number) => {
      const event = newEvent(type);
      event.userId = userId;
      event.searchId = searchId;
      event.version = version;
      event.productId = rank === undefined ? undefined : productIds[rank - 1];
      event.rank = rank;
      steps.push(event);
      return event;
    };
    const search = add("search");
    search.country = country;
    search.query = itemAt(queries, queryAt);
    search.pageType = random.pick(PAGE_TYPES);
    search.results = productIds.length;
    if (!this.#listsResults) search.productIds = productIds;
    if (isFruitless) return steps;
    if (this.#listsResults) for (const rank of RANKS) add("result", rank);

    const viewed = RANKS.slice(0, random.binomial(RESULTS, this.#options.view));
    const clicked = this.#clicksAmong(viewed, hasSecondRanker);
    for (const rank of viewed) add("result_view", rank);
    for (const rank of clicked) add("result_click", rank);
    const chosen = clicked.at(-1);
    if (chosen === undefined) return steps;
    const buys = random.chance(this.#purchaseGivenClick);
    if (buys || random.chance(CART_WITHOUT_PURCHASE)) add("result_cart", chosen);
    if (buys) add("result_purchase", chosen);
    return steps;
  }

  /** How many is drawn first and where second, so that the bias towards the top leaves the rate alone. */
  #clicksAmong(viewed: number[], hasSecondRanker: boolean): number[] {
    const count = this.#random.binomial(viewed.length, itemAt(this.#clickRates, Number(hasSecondRanker)));
    const topBias = 1 + 1.5 * (1 - (hasSecondRanker ? Math.min(1, 3 * this.#options.worseBy) : 0));
    const left = [...viewed];
    const clicked: number[] = [];
    while (clicked.length < count) {
      clicked.push(...left.splice(Math.floor(left.length * this.#random.next() ** topBias), 1));
    }
    return clicked;
  }
}
