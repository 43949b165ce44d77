import type { Erased } from "../engine/erasure.ts";
import type { Row } from "../tables/tables.ts";
import { newestOf, SHOWN_EVENTS, type LiveEvent } from "./live.ts";

const MAX_SITES = 100;

type Kept = ReturnType<typeof keptOf>;

/** The last events of each site, so that a busy site does not push a quiet one out of view. */
export class RecentEvents {
  readonly #sites = new Map<string, { events: Kept[]; count: number }>();

  add(row: Row<"events">): void {
    let ring = this.#sites.get(row.site);
    if (!ring) {
      const [oldest] = this.#sites.keys();
      if (oldest !== undefined && this.#sites.size >= MAX_SITES) this.#sites.delete(oldest);
      this.#sites.set(row.site, (ring = { events: [], count: 0 }));
    }
    ring.events[ring.count++ % SHOWN_EVENTS] = keptOf(row);
  }

  erase(erased: Erased): void {
    for (const ring of this.#sites.values()) {
      const oldest = ring.count % SHOWN_EVENTS;
      const inOrder = [...ring.events.slice(oldest), ...ring.events.slice(0, oldest)];
      ring.events = inOrder.filter((event) => !erased.hasVisitor(event.site, event.user_id));
      ring.count = ring.events.length;
    }
  }

  of(site: string | undefined): LiveEvent[] {
    const rings = site === undefined ? [...this.#sites.values()] : [this.#sites.get(site)];
    const events = rings.flatMap((ring) => ring?.events ?? []);
    return newestOf(
      events.map((event) => ({
        ...event,
        event_time: new Date(event.event_time).toISOString(),
        received_at: new Date(event.received_at).toISOString(),
      })),
    );
  }
}

/** Not the row itself, which can hold a megabyte of product ids. */
function keptOf(row: Row<"events">) {
  return {
    site: row.site,
    event_id: row.event_id,
    event_type: row.event_type,
    event_time: row.event_time,
    received_at: row.received_at,
    user_id: row.user_id,
    page: row.page,
    query: row.query,
    country: row.country,
    device: row.device,
    amount: row.amount,
    currency: row.currency,
    is_late: row.is_late,
    is_bot: row.is_bot,
  };
}
