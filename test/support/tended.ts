// A stream that is published by hand, with a real warehouse, for the tests of upkeep.
import { randomUUID } from "node:crypto";
import { runUpkeep } from "../../apps/loader/upkeep.ts";
import { publishManifest } from "../../libs/batches/manifest.ts";
import { labelFor } from "../../libs/batches/names.ts";
import { DAY_MS, HOUR_MS } from "../../libs/events/time.ts";
import { newParquet } from "./parquet.ts";
import { partSetOf } from "./rows.ts";
import { storedRows } from "./stored-rows.ts";
import { DAY, visits } from "./upkeep-rows.ts";

export const noonOf = (day: number) => DAY + day * DAY_MS + 12 * HOUR_MS;
export const eventsOn = (day: number, ...users: string[]) =>
  visits("live", users, { event_time: noonOf(day) }).events;

export function tended() {
  const { folder, files, open } = newParquet("warehouse");
  const warehouse = open();
  let number = 0;
  return {
    ...{ files, warehouse, open },
    /** Of one partition, whose offset is the manifest's number. */
    async publish(day: number, events: object[], { isLoaded = true, tallies = [] } = {}) {
      const label = labelFor({ partition: 0, toOffset: ++number }, randomUUID());
      const parts = await partSetOf({ events }).write(files, "live", label);
      const progress = {
        partitions: [{ offset: number, horizonMs: 0 }],
        sealedUntilMs: 0,
        tallies,
        gapMs: 0,
      };
      const draft = { stream: "live", number, id: randomUUID(), publishedAtMs: noonOf(day), parts, progress };
      const manifest = await publishManifest(files, draft);
      if (isLoaded) await warehouse.load(manifest);
      return manifest;
    },
    upkeep: (day: number, { isClockTrusted = false, ...parts } = {}) =>
      runUpkeep(
        { files, warehouse, scratchFolder: folder, ...parts },
        { nowMs: noonOf(day), wallMs: Date.now(), isClockTrusted },
      ),
    storedUsers: async () =>
      Object.values(await storedRows(files))
        .map((row) => row.user_id)
        .sort()
        .join(" "),
  };
}

/** The same files, with `around` wrapped round each call. */
export function intercepted(
  files,
  around: (call: string, proceed: () => Promise<unknown>) => Promise<unknown>,
) {
  return new Proxy(files, {
    get:
      (target, method) =>
      (...args) =>
        around(`${String(method)} ${args[0]}`, () => target[method](...args)),
  });
}
