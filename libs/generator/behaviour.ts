// What a visitor does next, and what makes one buy.
import { weighted, type Weighted } from "./random.ts";

/** Each adds to the log-odds that the next step is the checkout. Carts and repeated pages count up to twice. */
export const PLANTED_EFFECTS = {
  carts: 1.5,
  repeatedPages: 0.8,
  earlierPurchases: 1.3,
  channelEmail: 1.1,
  channelSocial: -1.4,
  deviceMobile: -1,
};

export type Causes = Record<keyof typeof PLANTED_EFFECTS, number>;

const CHANGED_EFFECTS: Causes = {
  carts: 0.3,
  repeatedPages: -0.8,
  earlierPurchases: 0,
  channelEmail: -1.4,
  channelSocial: 1.1,
  deviceMobile: 1,
};

const USUAL = { base: -5.65, effects: PLANTED_EFFECTS };
const CHANGED = { base: -3.35, effects: CHANGED_EFFECTS };
const MAX_COUNTED = 2;

export function checkoutChance(causes: Causes, isChanged: boolean): number {
  const { base, effects } = isChanged ? CHANGED : USUAL;
  const logOdds =
    base +
    effects.carts * Math.min(causes.carts, MAX_COUNTED) +
    effects.repeatedPages * Math.min(causes.repeatedPages, MAX_COUNTED) +
    effects.earlierPurchases * Math.min(causes.earlierPurchases, 1) +
    effects.channelEmail * causes.channelEmail +
    effects.channelSocial * causes.channelSocial +
    effects.deviceMobile * causes.deviceMobile;
  return 1 / (1 + Math.exp(-logOdds));
}

/** The share of checkouts that are paid. The experiment acts here alone, so its lift is that of the whole session. */
export const PAYING_SHARE = 0.5;

/** With purchases by chance, these hold after every event. So 5% of sessions buy, whatever they did so far. */
export const BY_CHANCE = { purchase: 0.008, changedPurchase: 0.024, end: 0.16 };

export type Browsing = "pageview" | "click" | "cart" | "engagement" | "wishlist" | "signup";
export type Action = Browsing | "checkout" | "purchase";
/** The last thing done. A product's page is told apart from others, as only there can a cart be filled. */
export type Situation = Exclude<Browsing, "pageview"> | "landing" | "listing" | "product";

const next = (leave: number, ...choices: Parameters<typeof weighted<Browsing>>) => ({
  leave,
  choices: weighted(...choices),
});

export const NEXT: Record<Situation, { leave: number; choices: Weighted<Browsing> }> = {
  landing: next(0.27, ["pageview", 45], ["engagement", 30], ["click", 23], ["signup", 2]),
  listing: next(0.1, ["pageview", 45], ["engagement", 25], ["click", 29], ["signup", 1]),
  product: next(0.1, ["pageview", 25], ["engagement", 35], ["click", 20], ["cart", 16], ["wishlist", 4]),
  engagement: next(0.25, ["pageview", 92], ["click", 8]),
  click: next(0.04, ["pageview", 65], ["click", 15], ["cart", 12], ["engagement", 8]),
  cart: next(0.06, ["pageview", 75], ["engagement", 15], ["click", 10]),
  wishlist: next(0.2, ["pageview", 70], ["engagement", 30]),
  signup: next(0.3, ["pageview", 80], ["engagement", 20]),
};
