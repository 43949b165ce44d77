// What the models know of a session at one event, and how that becomes a sparse vector.
// The order of the lists and weights here is a stored format.
import type { FEATURE_COLUMNS } from "../tables/model-examples.ts";
import type { Row } from "../tables/tables.ts";

export type Example = Row<"model_examples">;
export type Features = Pick<Example, keyof typeof FEATURE_COLUMNS>;

export const ACTIONS = ["view", "click", "cart", "purchase", "idle"];
export const CHANNELS = ["direct", "search", "social", "email", "paid", "ai", "referral"];
export const DEVICES = ["unknown", "desktop", "mobile", "tablet", "tv"];
export const PAGE_BUCKETS = 1024;

/** Every vector has these, in this order, before the one-hot ones. */
const DENSE_NAMES = [
  "intercept",
  "clicks_in_session",
  "time_on_page",
  "time_in_session",
  "carts_in_session",
  "repeated_pages",
  "is_page_repeated",
  "repeated_share",
  "earlier_sessions",
  "earlier_carts",
  "earlier_purchases",
  "earlier_purchase_rate",
  "action=cart",
  "action=click",
] as const;
export const DENSE = DENSE_NAMES.length;

const CHANNEL_AT = DENSE;
const DEVICE_AT = CHANNEL_AT + CHANNELS.length;
const HOUR_AT = DEVICE_AT + DEVICES.length;
const DAY_AT = HOUR_AT + 24;
export const PAGE_AT = DAY_AT + 7;

const numbered = (name: string, length: number) => Array.from({ length }, (_, n) => `${name}=${n}`);

export const WEIGHT_NAMES: readonly string[] = [
  ...DENSE_NAMES,
  ...CHANNELS.map((channel) => `channel=${channel}`),
  ...DEVICES.map((device) => `device=${device}`),
  ...numbered("hour", 24),
  ...numbered("day_of_week", 7),
  ...numbered("page_bucket", PAGE_BUCKETS),
];
export const WEIGHTS = WEIGHT_NAMES.length;

/** Each hour, day and page is seen seldom, so it takes more evidence to move a prediction. */
const RARE = 0.3;
export const ACTIVE = DENSE + 5;

/** From 0 to 1, and a half at `half`. No input can then make a step large. */
function saturated(value: number, half: number): number {
  return value > 0 ? 1 - half / (value + half) : 0;
}

/** Filled again for each example, so that neither predicting nor learning allocates. */
export class Vector {
  /** The weight that each value belongs to. */
  readonly places = Int32Array.from({ length: ACTIVE }, (_, n) => n);
  readonly values = Float64Array.of(...new Array<number>(DENSE + 2).fill(1), RARE, RARE, RARE);

  fill(features: Features): this {
    const { places, values } = this;
    const { action, earlier_sessions: sessions, earlier_purchases: purchases } = features;
    values[1] = saturated(features.clicks_in_session - 1, 5);
    values[2] = saturated(features.time_on_page, 60);
    values[3] = saturated(features.time_in_session, 600);
    values[4] = saturated(features.carts_in_session, 0.5);
    values[5] = saturated(features.repeated_pages, 3);
    values[6] = features.is_page_repeated ? 1 : 0;
    values[7] = features.repeated_pages / Math.max(1, features.clicks_in_session);
    values[8] = saturated(sessions, 5);
    values[9] = saturated(features.earlier_carts, 3);
    values[10] = saturated(purchases, 2);
    values[11] = saturated(purchases / (sessions + 3), 0.3);
    values[12] = action === "cart" ? 1 : 0;
    values[13] = action === "click" ? 1 : 0;
    places[DENSE] = CHANNEL_AT + codeOf(CHANNELS, features.channel);
    places[DENSE + 1] = DEVICE_AT + codeOf(DEVICES, features.device);
    places[DENSE + 2] = HOUR_AT + features.hour;
    places[DENSE + 3] = DAY_AT + features.day_of_week;
    places[DENSE + 4] = PAGE_AT + features.page_bucket;
    return this;
  }

  dot(weights: Float64Array): number {
    const { places, values } = this;
    let sum = 0;
    for (let n = 0; n < ACTIVE; n++) sum += (weights[places[n] ?? 0] ?? 0) * (values[n] ?? 0);
    return sum;
  }
}

/** A name that is not listed counts as the first. */
export function codeOf(names: readonly string[], name: string): number {
  return Math.max(0, names.indexOf(name));
}

/** The highest value of a weight's feature. */
export function fullValueOf(place: number): number {
  return place >= HOUR_AT ? RARE : 1;
}
