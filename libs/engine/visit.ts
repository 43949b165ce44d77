// A visit is a session as it looks while its events arrive. A prediction cannot wait for the horizon, as a session does.
import { DAY_MS, HOUR_MS } from "../events/time.ts";
import { PAGE_BUCKETS, type Features } from "../model/features.ts";
import type { Row } from "../tables/tables.ts";
import { fingerprint } from "./fingerprint.ts";
import { MAX_SESSION_MS } from "./session.ts";
import type { VisitorHistory } from "./visitor-histories.ts";

const RECENT_PAGES = 32;
/** The epoch began on a Thursday. */
const FIRST_DAY_OF_WEEK = 3;

/** Its features are as of the latest event to arrive. */
export interface Visit extends Features {
  startMs: number;
  lastMs: number;
  /** Of the latest pageview; 0 before any. */
  pageviewMs: number;
  events: number;
  hasPurchased: boolean;
  /** Hashes. */
  recentPages: number[];
}

function actionOf(type: string): string {
  if (type === "pageview") return "view";
  if (type === "cart" || type === "purchase") return type;
  return type === "engagement" || type === "scroll" ? "idle" : "click";
}

export function continuesVisit(visit: Visit, timeMs: number, gapMs: number): boolean {
  return timeMs - visit.lastMs <= gapMs && timeMs - visit.startMs <= MAX_SESSION_MS;
}

/** A visit with no events yet; `advance` adds the first. */
export function beginVisit(timeMs: number, earlier: VisitorHistory): Visit {
  return {
    startMs: timeMs,
    lastMs: timeMs,
    pageviewMs: 0,
    events: 0,
    hasPurchased: false,
    recentPages: [],
    action: "",
    clicks_in_session: 0,
    time_on_page: 0,
    time_in_session: 0,
    carts_in_session: 0,
    repeated_pages: 0,
    is_page_repeated: false,
    earlier_sessions: earlier.sessions,
    earlier_carts: earlier.carts,
    earlier_purchases: earlier.purchases,
    channel: "",
    device: "",
    hour: 0,
    day_of_week: 0,
    page_bucket: 0,
  };
}

export function advance(visit: Visit, row: Row<"events">): void {
  const { event_time: timeMs, page } = row;
  const action = (visit.action = actionOf(row.event_type));
  if (visit.events++ === 0 || (action === "view" && visit.pageviewMs === 0)) {
    visit.channel = row.channel;
    visit.device = row.device ?? "unknown";
  }
  visit.startMs = Math.min(visit.startMs, timeMs);
  visit.lastMs = Math.max(visit.lastMs, timeMs);
  if (action !== "idle") visit.clicks_in_session++;
  if (action === "cart") visit.carts_in_session++;
  if (action === "purchase") visit.hasPurchased = true;
  visit.time_on_page = visit.pageviewMs > 0 ? secondsBetween(visit.pageviewMs, timeMs) : 0;
  visit.time_in_session = secondsBetween(visit.startMs, timeMs);
  visit.hour = Math.floor(timeMs / HOUR_MS) % 24;
  visit.day_of_week = (Math.floor(timeMs / DAY_MS) + FIRST_DAY_OF_WEEK) % 7;
  if (page === null) return;

  const hash = fingerprint(page)[0] | 0;
  visit.page_bucket = 1 + ((hash >>> 0) % (PAGE_BUCKETS - 1));
  if (action !== "view") return;
  visit.pageviewMs = Math.max(visit.pageviewMs, timeMs);
  visit.is_page_repeated = visit.recentPages.includes(hash);
  if (visit.is_page_repeated) visit.repeated_pages++;
  else if (visit.recentPages.push(hash) > RECENT_PAGES) visit.recentPages.shift();
}

function secondsBetween(fromMs: number, toMs: number): number {
  return Math.max(0, Math.floor((toMs - fromMs) / 1000));
}
