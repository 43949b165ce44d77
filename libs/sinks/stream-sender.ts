import { readManifest, type Manifest } from "../batches/manifest.ts";
import { isSpan, Series } from "../batches/series.ts";
import type { Files } from "../files/files.ts";
import { batchesOf, type Batch } from "./documents.ts";
import { ABANDONED_MS, Hold, HoldLost } from "./hold.ts";
import { PositionFile, type StoredPosition } from "./positions.ts";
import { SinkError, type Refusal, type Sink } from "./sink.ts";

/** After this long the other streams get their turn, so that a large import does not stop live rows. */
const TURN_MS = 5000;
/** `sinks resend` can take a position back, and then fail before it has sent everything. */
const REREAD_MS = 60_000;

export interface SenderParts {
  files: Files;
  sink: Sink;
  /** Never goes back. */
  now: () => number;
  /** Called for each batch that the sink has answered. */
  onSent: (batch: { stream: string; sent: number; refusals: Refusal[] }) => void;
}

/** Sends one stream's manifests to one sink, in order and at least once. Any number of processes may run one. */
export class StreamSender {
  /** The sink is known to have the manifests up to this one. */
  reached = 0;
  readonly #parts: SenderParts;
  readonly #stream: string;
  readonly #file: PositionFile;
  readonly #series: Series;
  #seen = { revision: -1, sinceMs: 0 };
  #readAtMs = -Infinity;

  constructor(parts: SenderParts, stream: string) {
    this.#parts = parts;
    this.#stream = stream;
    this.#file = new PositionFile(parts.files, parts.sink, stream);
    this.#series = new Series(parts.files, stream);
  }

  /** Works towards the manifest `head` for one turn. False if there was nothing that this process could do. */
  async turn(head: number, signal: AbortSignal): Promise<boolean> {
    const nowMs = this.#parts.now();
    if (this.reached >= head && nowMs - this.#readAtMs < REREAD_MS) return false;
    const stored = await this.#file.read();
    this.#readAtMs = nowMs;
    this.reached = stored.position.manifest - 1;
    if (this.reached >= head || this.#isHeldByAnother(stored)) return false;

    await this.#parts.sink.prepare(signal);
    try {
      const hold = await Hold.take(this.#file, stored);
      await this.#send(hold, head, signal).finally(() => hold.release());
      this.reached = hold.position.manifest - 1;
      return true;
    } catch (error) {
      if (error instanceof HoldLost) return false;
      throw error;
    }
  }

  #isHeldByAnother({ revision, position }: StoredPosition): boolean {
    const nowMs = this.#parts.now();
    if (revision !== this.#seen.revision) this.#seen = { revision, sinceMs: nowMs };
    return position.isHeld && nowMs - this.#seen.sinceMs < ABANDONED_MS;
  }

  async #send(hold: Hold, head: number, signal: AbortSignal): Promise<void> {
    const { files, now } = this.#parts;
    const endMs = now() + TURN_MS;
    while (hold.position.manifest <= head && now() < endMs) {
      const manifest = await this.#series.require(hold.position.manifest);
      if (isSpan(manifest) && !hold.position.isInSpan)
        hold.position = { ...hold.position, row: 0, isInSpan: true };
      try {
        if (!(await this.#isUndone(manifest))) {
          for await (const batch of batchesOf(files, manifest, hold.position)) {
            await this.#sendBatch(hold, manifest, batch, signal);
            if (now() >= endMs) return;
          }
        }
      } catch (error) {
        // A fold, retention and an undo remove parts, also under a reader.
        const isOfFiles = !(error instanceof SinkError || error instanceof HoldLost);
        if (isOfFiles && (await this.#series.hasChanged(manifest))) continue;
        if (!(await this.#isUndone(manifest))) throw error;
      }
      hold.position = { ...hold.position, manifest: manifest.number + 1, row: 0, isInSpan: undefined };
    }
  }

  async #sendBatch(hold: Hold, manifest: Manifest, { documents, untilRow }: Batch, signal: AbortSignal) {
    const { sink, onSent } = this.#parts;
    const refusals = await hold.during(sink.write(documents, signal));
    const sent = documents.length - refusals.length;
    onSent({ stream: this.#stream, sent, refusals });

    const [before, last] = [hold.position, refusals.at(-1)];
    hold.position = {
      ...before,
      row: untilRow,
      sent: before.sent + sent,
      refused: before.refused + refusals.length,
      lastRefusal: last ? `${last.table} ${last.key}: ${last.reason}` : before.lastRefusal,
    };
    await hold.save().catch(async (error: unknown) => {
      // While this process was frozen, another may have sent the undo, which these rows then outran.
      if (await this.#isUndone(manifest))
        await sink.write(
          documents.map((document) => ({ ...document, value: null })),
          signal,
        );
      throw error;
    });
  }

  async #isUndone({ imported, number }: Manifest): Promise<boolean> {
    return (
      imported !== undefined &&
      (await readManifest(this.#parts.files, this.#stream, number + 1))?.isUndo === true
    );
  }
}
