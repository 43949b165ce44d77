import { Engine } from "../../libs/engine/engine.ts";
import { markOf } from "../../libs/engine/erasure.ts";
import { partitionOf } from "../../libs/engine/partition.ts";
import { seal } from "../../libs/engine/seal.ts";
import { parseDuration } from "../../libs/events/duration.ts";
import type { Event } from "../../libs/events/event.ts";
import { into, noRows } from "./rows.ts";

/** `10:05`, `10:05:30.250` or, on a later day, `2 10:05`. */
export function at(time: string | number) {
  if (typeof time === "number") return time;
  const [clock, days = "0"] = time.split(" ").reverse();
  return Date.parse(`2026-03-01T${clock}Z`) + Number(days) * 86_400_000;
}

let ids = 0;

export function event(type: string, userId: string | undefined, time: string | number, fields = {}): Event {
  return { id: `e${++ids}`, type, site: "shop", timeMs: at(time), receivedAtMs: at(time), userId, ...fields };
}

export function view(userId: string, time: string | number, page = "/", fields = {}) {
  return event("pageview", userId, time, { page, ...fields });
}

/** The real engine over several partitions, with no log and a clock that is moved by hand. */
export function drive({
  window = "5m",
  lateness = "5m",
  sessionGap = "30m",
  partitions = 3,
  ...limits
} = {}) {
  const rules = {
    ...{ stream: "live", maxSites: 100, maxEventTypes: 100, maxPages: 100, ...limits },
    ...{
      windowMs: parseDuration(window),
      latenessMs: parseDuration(lateness),
      gapMs: parseDuration(sessionGap),
    },
  };
  const stores = Array.from({ length: partitions }, () => new Map());
  const rows = noRows();
  const engines = stores.map((store) => new Engine(rules, into(rows), store));
  let clockMs = 0;

  function collect() {
    seal(
      engines.flatMap((engine) => engine.takeOutput().tallies),
      rules,
      into(rows),
    );
  }

  const run = {
    ...rows,
    rules,
    stores,
    push(...events: Event[]) {
      engines.forEach((engine, partition) => {
        const own = events.filter((one) => partitionOf(one, partitions) === partition);
        engine.push({ clockMs: clockMs || at("00:00"), events: own, rejects: [] });
      });
      collect();
    },
    tick(time: string | number, changed = {}) {
      clockMs = at(time);
      for (const engine of engines)
        engine.tick({ clockMs, latenessMs: rules.latenessMs, gapMs: rules.gapMs, ...changed });
      collect();
    },
    erase({ visitors = [], accounts = [] }: Record<string, string[]>) {
      const marks = (ids: string[]) => ids.map((id) => markOf("shop", id));
      for (const engine of engines) engine.erase({ visitors: marks(visitors), accounts: marks(accounts) });
    },
    /** Gives the bytes written. */
    checkpoint() {
      let written = 0;
      engines.forEach((engine, partition) => {
        for (const [key, bytes] of engine.takeChanges()) {
          if (bytes) stores[partition].set(key, bytes);
          else stores[partition].delete(key);
          written += key.length + (bytes?.length ?? 0);
        }
      });
      return written;
    },
    /** `saved` takes the place of the first partition's state. */
    restart(saved?: Map<string, Buffer>) {
      run.checkpoint();
      if (saved) stores[0] = saved;
      // A store gives its entries back in an order of its own.
      stores.forEach(
        (store, partition) =>
          (engines[partition] = new Engine(rules, into(rows), new Map([...store].reverse()))),
      );
    },
  };
  return run;
}
