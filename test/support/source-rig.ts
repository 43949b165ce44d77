import { join } from "node:path";
import { expect } from "vitest";
import { Publisher } from "../../apps/worker/publisher.ts";
import { Worker } from "../../apps/worker/worker.ts";
import { openSource } from "../../libs/backends/sources.ts";
import { openAvro } from "../../libs/batches/avro.ts";
import { readManifest } from "../../libs/batches/manifest.ts";
import { FolderFiles } from "../../libs/files/folder-files.ts";
import { LmdbLog } from "../../libs/log/lmdb-log.ts";
import { readSettings } from "../../libs/settings/settings.ts";
import { Checkpoints } from "../../libs/sources/checkpoints.ts";
import { Feeder } from "../../libs/sources/feeder.ts";
import { idPrefixOf, SourceIntake } from "../../libs/sources/intake.ts";
import { LmdbState } from "../../libs/state/lmdb-state.ts";
import { at } from "./drive.ts";
import { closedAfterTest, scratchFolder } from "./folders.ts";
import { noRows } from "./rows.ts";

const RULES = {
  ...{ stream: "source", partitions: 2, windowMs: 300_000, latenessMs: 300_000, gapMs: 1_800_000 },
  ...{ maxSites: 100, maxEventTypes: 100, maxPages: 1000, uniqueIdPrefix: idPrefixOf("source") },
};

/** A pageview as a sender writes it, on a line of its own. */
export const line = (page: string, time = "10:00", fields = {}) =>
  `${JSON.stringify({ userId: "ana", page, time: at(time), ...fields })}\n`;

/** A real source, feeder, worker and publisher on the embedded parts, moved by hand. The wall clock stands still. */
export async function sourceRig(address: string, flags = {}) {
  const folder = scratchFolder();
  const settings = readSettings({ source: address, data: folder, ...flags }, {});
  let nowMs = Date.now();
  const now = () => nowMs;
  const files = new FolderFiles(join(folder, "files"));
  const log = closedAfterTest(
    new LmdbLog(join(folder, "log"), RULES.stream, RULES.partitions, { idleWaitMs: 0 }),
  );
  const state = closedAfterTest(new LmdbState(join(folder, "state")));
  const parts = { log, state, files, logger: console, rules: RULES, flushIntervalMs: 10_000, now };
  const [worker, publisher] = [new Worker(parts, await log.subscribe()), new Publisher(parts)];
  const intake = new SourceIntake(RULES.stream);
  const orderOf = (record) => intake.orderOf(record, nowMs);
  const open = async (bookmarks) =>
    closedAfterTest(
      await openSource(settings.source[0], settings, {
        bookmarks,
        readOptions: { visitorSalt: "salt" },
        orderOf,
        now,
      }),
    );
  const tables = noRows();
  let [feeder, manifests] = [undefined, 0];

  const rig = {
    files,
    async step() {
      if (!feeder) {
        const checkpoints = await Checkpoints.load(files, RULES.stream);
        const source = await open(new Map(checkpoints.bookmarks));
        feeder = new Feeder({
          source,
          checkpoints,
          intake,
          log,
          rules: RULES,
          now,
          steady: now,
          elapsed: now,
        });
      }
      return feeder.step().catch((error) => (rig.crash(), Promise.reject(error)));
    },
    async startAtLatest() {
      const checkpoints = await Checkpoints.load(files, RULES.stream);
      for (const [lane, note] of await (await open(new Map())).notesAtEnd())
        checkpoints.update(lane, { note });
      await checkpoints.save(checkpoints.clock);
    },
    crash: () => void (feeder = undefined),
    async restart() {
      await feeder.save();
      rig.crash();
    },
    wait: (ms: number) => void (nowMs += ms),
    /** Reads until the source is caught up, and gives every row published so far. */
    async tables() {
      await expect.poll(async () => (await rig.step()).pace, { interval: 1 }).toBe("caughtUp");
      await worker.flush(() => false);
      await publisher.publish({ force: true });
      for (let next; (next = await readManifest(files, RULES.stream, manifests + 1)); manifests++) {
        for (const { table, name } of next.parts) {
          for await (const rows of openAvro(await files.read(name), name).records())
            tables[table].push(...rows);
        }
      }
      return tables;
    },
    /** Waits until exactly these pages have been viewed, in any order. */
    async expectPages(...pages: string[]) {
      const viewed = async () => (await rig.tables()).events.map((row) => row.page).sort();
      await expect.poll(viewed, { interval: 10 }).toEqual(pages.sort());
    },
  };
  return rig;
}
