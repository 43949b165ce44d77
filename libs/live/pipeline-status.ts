import { listStreams, type Manifest } from "../batches/manifest.ts";
import { IMPORT_PREFIX } from "../batches/names.ts";
import { Series } from "../batches/series.ts";
import type { Files } from "../files/files.ts";
import type { Warehouse } from "../warehouse/warehouse.ts";
import type { ImportStatus, PipelineAnswer, Reading, StreamStatus } from "./pipeline.ts";

const SHOWN_IMPORTS = 20;

/** Sets what the workers say beside what the manifests and the warehouse hold. */
export class PipelineStatus {
  readonly #files: Files;
  readonly #warehouse: Warehouse;
  readonly #series = new Map<string, Series>();

  constructor(files: Files, warehouse: Warehouse) {
    this.#files = files;
    this.#warehouse = warehouse;
  }

  async read(readings: Reading[]): Promise<Omit<PipelineAnswer, "problems">> {
    const [streams, imports]: [StreamStatus[], ImportStatus[]] = [[], []];
    const names = new Set([...(await listStreams(this.#files)), ...readings.map(({ stream }) => stream)]);
    for (const stream of [...names].sort()) {
      const manifest = await this.#seriesOf(stream).latest();
      const own = readings.filter((reading) => reading.stream === stream);
      if (!stream.startsWith(IMPORT_PREFIX)) streams.push(await this.#streamStatus(stream, manifest, own));
      else if (manifest?.imported && !manifest.isUndo) {
        const { sites, counts } = manifest.imported;
        const { accepted, late, duplicates, rejected } = counts;
        const imported_at = new Date(manifest.publishedAtMs).toISOString();
        imports.push({ stream, imported_at, sites, accepted, late, duplicates, rejected });
      }
    }
    imports.sort((a, b) => b.imported_at.localeCompare(a.imported_at));
    return { streams, imports: imports.slice(0, SHOWN_IMPORTS) };
  }

  #seriesOf(stream: string): Series {
    const series = this.#series.get(stream) ?? new Series(this.#files, stream);
    this.#series.set(stream, series);
    return series;
  }

  async #streamStatus(stream: string, latest: Manifest | undefined, own: Reading[]): Promise<StreamStatus> {
    const { number = 0, progress } = latest ?? {};
    const loaded = await this.#warehouse.loaded(stream);
    let newest = number;
    while (newest > 0 && !loaded.has(newest)) newest--;
    const lastLoad = newest === number ? latest : await this.#seriesOf(stream).at(newest);
    const sumOf = (value: (reading: Reading) => number) => own.reduce((sum, one) => sum + value(one), 0);
    const partitionsRead = sumOf(({ partitions }) => partitions);
    const isLagKnown = own.length > 0 && own.every(({ lagRecords }) => lagRecords !== null);
    const sealedMs = progress?.sealedUntilMs ?? 0;
    return {
      stream,
      partitions: progress?.partitions.length ?? partitionsRead,
      partitions_read: partitionsRead,
      lag_records: isLagKnown ? sumOf(({ lagRecords }) => lagRecords ?? 0) : null,
      watermark: timeOf(Math.min(...own.map(({ watermarkMs }) => watermarkMs))),
      horizon: timeOf(own.length > 0 ? Math.min(...own.map(({ horizonMs }) => horizonMs)) : sealedMs),
      final_until: timeOf(sealedMs - (progress?.gapMs ?? 0)),
      repeats: progress?.repeats ?? 0,
      last_published_at: timeOf(latest?.publishedAtMs),
      last_load_at: timeOf(lastLoad?.publishedAtMs),
      waiting_manifests: Math.max(0, number - loaded.size),
    };
  }
}

/** A clock that has not started stands at zero. */
function timeOf(timeMs = 0): string | null {
  return timeMs > 0 && Number.isFinite(timeMs) ? new Date(timeMs).toISOString() : null;
}
