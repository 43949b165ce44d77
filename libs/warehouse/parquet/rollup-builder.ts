import { stat } from "node:fs/promises";
import type { Rollup, RollUpOptions } from "../warehouse.ts";
import { isSettled, type Bundle } from "./bundles.ts";
import { digestOf } from "./digest.ts";
import type { Layout } from "./layout.ts";
import { IDS, Repeats } from "./repeats.ts";
import type { RollupFiles } from "./rollup-files.ts";
import { RollupWriter } from "./rollup-writer.ts";
import { Shelf } from "./shelf.ts";
import { Workbench } from "./workbench.ts";

/** About 5,000 events, which are read as quickly as their rollups. */
const MIN_BYTES = 200_000;

/** Makes the rollups that are missing, and removes those that nothing reads any more. */
export class RollupBuilder {
  readonly #layout: Layout;
  readonly #files: RollupFiles;
  #doneAt = "";

  constructor(layout: Layout, files: RollupFiles) {
    this.#layout = layout;
    this.#files = files;
  }

  async run(
    rollups: readonly Rollup[],
    { nowMs, signal, minBytes = MIN_BYTES }: RollUpOptions,
  ): Promise<void> {
    const visible = await this.#layout.visible([...new Set([IDS, ...rollups].map(({ table }) => table))]);
    const settled = [...visible].flatMap(([table, bundles]) =>
      bundles.filter((bundle) => isSettled(bundle, nowMs)).map((bundle) => ({ table, bundle })),
    );
    const stateOf = (stems: Iterable<string>) =>
      digestOf(
        settled.map(({ bundle }) => bundle.id),
        [...stems].sort(),
      );
    const shelf = new Shelf(this.#files, await this.#files.list());
    if (stateOf(shelf.paths.keys()) === this.#doneAt) return;

    const wanted: typeof settled = [];
    for (const one of settled) if (await isWorthIt(one.bundle, minBytes)) wanted.push(one);
    // The latest days are looked at first.
    wanted.sort((a, b) => b.bundle.dayMs - a.bundle.dayMs);

    const stems = await Workbench.for(signal, async ({ read }) => {
      const writer = new RollupWriter(this.#files, shelf, read);
      const ofEvents = (all: typeof settled) =>
        all.flatMap(({ table, bundle }) => (table === "events" ? bundle : []));
      for (const bundle of ofEvents(wanted)) await writer.rollUp([IDS], bundle, Repeats.NONE);
      const repeats = wanted.length > 0 ? await writer.findRepeats(ofEvents(settled)) : Repeats.NONE;
      for (const { table, bundle } of wanted)
        await writer.rollUp(
          rollups.filter((rollup) => rollup.table === table),
          bundle,
          repeats,
        );
      return writer.stems;
    });
    await this.#files.keepOnly(stems, nowMs);
    this.#doneAt = stateOf(stems);
  }
}

async function isWorthIt({ files: [first, second] }: Bundle, minBytes: number): Promise<boolean> {
  return second !== undefined || (first !== undefined && (await stat(first.path)).size >= minBytes);
}
