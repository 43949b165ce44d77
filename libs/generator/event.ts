import type { Event } from "../events/event.ts";

type AsStored = Omit<Event, "timeMs" | "receivedAtMs" | "experiments" | "page" | "landing" | "props">;

/** An event in the native shape, as a sender would post it. */
export interface GeneratedEvent extends Partial<AsStored> {
  id: string;
  type: string;
  /** Epoch milliseconds. */
  time: number;
  experiments?: Record<string, string>;
}

/** Every event has every field, in one order, so that V8 sees one layout and reads them quickly. */
export function newEvent(type: string, time = 0): GeneratedEvent {
  return {
    id: "",
    type,
    time,
    site: undefined,
    userId: undefined,
    accountId: undefined,
    sessionId: undefined,
    url: undefined,
    title: undefined,
    referrer: undefined,
    userAgent: undefined,
    country: undefined,
    experiments: undefined,
    productId: undefined,
    amount: undefined,
    currency: undefined,
    engagedMs: undefined,
    searchId: undefined,
    query: undefined,
    pageType: undefined,
    version: undefined,
    results: undefined,
    productIds: undefined,
    rank: undefined,
  };
}
