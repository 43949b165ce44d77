import type { FastifyReply, FastifyRequest } from "fastify";
import { refuse } from "./answer.ts";

/** No beacon is larger, and watching a body costs more than one of these holds. */
const SMALL_BODY_BYTES = 64 * 1024;
export const MAX_UNFINISHED_MIB = 128;

/**
 * A body is held until its end, so senders that stall near it could fill the memory. Bytes are counted as they
 * come, and the oldest request gives way, so that stalling keeps nobody else out.
 */
export class UnfinishedBodies {
  /** Oldest first. */
  readonly #heldBytes = new Map<FastifyReply, number>();
  #totalBytes = 0;

  watch({ raw, headers }: FastifyRequest, reply: FastifyReply): void {
    if (Number(headers["content-length"]) <= SMALL_BODY_BYTES) return;
    this.#heldBytes.set(reply, 0);
    raw.on("data", (chunk: Buffer) => this.#add(reply, chunk.length));
    raw.on("end", () => this.#release(reply));
    // A body that is refused half way, or whose sender leaves, never ends.
    for (const stream of [raw, reply.raw]) stream.on("close", () => this.#release(reply));
  }

  #add(reply: FastifyReply, sizeBytes: number): void {
    const heldBytes = this.#heldBytes.get(reply);
    if (heldBytes === undefined) return;
    this.#heldBytes.set(reply, heldBytes + sizeBytes);
    this.#totalBytes += sizeBytes;
    for (const oldest of this.#heldBytes.keys()) {
      if (this.#totalBytes <= MAX_UNFINISHED_MIB * 2 ** 20) return;
      this.#release(oldest);
      if (oldest.sent) continue;
      oldest.raw.setHeader("connection", "close");
      refuse(oldest, 503, `Unfinished requests may hold ${MAX_UNFINISHED_MIB} MiB. Send this one again.`);
    }
  }

  #release(reply: FastifyReply): void {
    this.#totalBytes -= this.#heldBytes.get(reply) ?? 0;
    this.#heldBytes.delete(reply);
  }
}
