import { randomUUID } from "node:crypto";
import { listStreams, type Manifest } from "../../libs/batches/manifest.ts";
import { IMPORT_PREFIX } from "../../libs/batches/names.ts";
import { Series } from "../../libs/batches/series.ts";
import { Snapshots } from "../../libs/batches/snapshots.ts";
import type { Changes } from "../../libs/engine/changes.ts";
import type { Files } from "../../libs/files/files.ts";
import type { Logger } from "../../libs/health/logger.ts";
import { readExamples } from "../../libs/model-store/examples.ts";
import type { ModelStore } from "../../libs/model-store/model-store.ts";
import {
  INDEX_FORMAT,
  INDEX_KEY,
  MODEL_FORMAT,
  modelKeyOf,
  MODELS,
  readIndex,
  readModel,
} from "../../libs/model-store/stored-models.ts";

import { LearningModels } from "../../libs/model/models.ts";
import { continuing, newSiteModel, type SiteModel } from "../../libs/model/site-model.ts";
import type { Claim, Saved, State } from "../../libs/state/state.ts";
import { commitEntries, restoreSnapshot } from "../worker/recovery.ts";

/** Of one stream in one round, so that a backlog is committed in steps. */
const MAX_MANIFESTS = 50;

export interface TrainerParts {
  files: Files;
  state: State;
  store: ModelStore;
  logger: Logger;
  maxModels: number;
  /** Infinite where the state cannot lose writes. */
  snapshotIntervalMs: number;
  now: () => number;
}

/**
 * Teaches the live models the published examples of every stream but the imports. The weights and the number of the
 * last manifest learned change in one commit, so a session is learned once whatever crashes or runs twice.
 */
export class Trainer {
  readonly #parts: TrainerParts;
  readonly #snapshots: Snapshots;
  readonly #series = new Map<string, Series>();
  #snapshotAtMs = 0;

  constructor(parts: TrainerParts) {
    this.#parts = parts;
    this.#snapshots = new Snapshots(parts.files, MODELS, 0);
  }

  /** Says whether there was anything to learn. */
  async train(): Promise<boolean> {
    const { state } = this.#parts;
    const { learned } = readIndex(await state.readEntry(MODELS, 0, INDEX_KEY));
    if ((await this.#manifestsAfter(learned, 1)).length === 0) return false;

    const { claim, saved } = await state.claim(MODELS, 0);
    await this.#learn(claim, await restoreSnapshot(state, claim, saved, this.#snapshots, Infinity));
    // Nothing publishes these commits.
    await state.forget(MODELS, await state.unpublished(MODELS));
    await this.#snapshotIfDue();
    return true;
  }

  async #learn(claim: Claim, { offset, entries }: Saved): Promise<void> {
    const { files, state, store, maxModels } = this.#parts;
    const { learned, revisions } = readIndex(entries.get(INDEX_KEY));
    const driftsBefore = new Map<string, number>();
    const models = new LearningModels((site) => {
      const bytes = entries.get(modelKeyOf(site));
      if (!bytes && revisions.size >= maxModels) return undefined;
      const model = bytes ? readModel(bytes) : this.#firstModelOf(site);
      revisions.set(site, randomUUID());
      driftsBefore.set(site, model.drifts);
      return model;
    });

    await store.refresh();
    for (const manifest of await this.#manifestsAfter(learned, MAX_MANIFESTS)) {
      for await (const examples of readExamples(files, manifest, learned.get(manifest.stream)))
        models.learn(examples);
      models.endUpdate();
      learned.set(manifest.stream, manifest.number);
    }
    const changes: Changes = new Map([
      [INDEX_KEY, INDEX_FORMAT.toBytes({ learned: [...learned], revisions: [...revisions] })],
    ]);
    for (const [site, model] of models.bySite) changes.set(modelKeyOf(site), MODEL_FORMAT.toBytes(model));
    // When it is refused, another trainer has taken over.
    if (!(await commitEntries(state, claim, offset, offset + 1, changes))) return;
    for (const [site, model] of models.bySite)
      if (model.drifts > (driftsBefore.get(site) ?? 0)) this.#logDrift(model);
  }

  #firstModelOf(site: string): SiteModel {
    const found = this.#parts.store.find(site);
    return found?.stream.startsWith(IMPORT_PREFIX)
      ? continuing(found.model, found.stream)
      : newSiteModel(site);
  }

  async #manifestsAfter(learned: ReadonlyMap<string, number>, limit: number): Promise<Manifest[]> {
    const { files } = this.#parts;
    const manifests: Manifest[] = [];
    for (const stream of await listStreams(files)) {
      if (stream.startsWith(IMPORT_PREFIX)) continue;
      const series = this.#series.get(stream) ?? new Series(files, stream);
      this.#series.set(stream, series);
      const last = learned.get(stream) ?? 0;
      for await (const manifest of series.from(last + 1)) {
        manifests.push(manifest);
        if (manifest.number >= last + limit) break;
      }
    }
    return manifests;
  }

  #logDrift({ site, lastDrifts }: SiteModel): void {
    this.#parts.logger.warn(
      { site, drift: lastDrifts.at(-1)?.kind },
      "The purchase model has found drift, and learns faster until it fits again.",
    );
  }

  async #snapshotIfDue(): Promise<void> {
    const { state, snapshotIntervalMs, now } = this.#parts;
    if (Math.abs(now() - this.#snapshotAtMs) < snapshotIntervalMs) return;
    await this.#snapshots.save(await state.read(MODELS, 0), Infinity);
    this.#snapshotAtMs = now();
  }
}
