import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { ClockReading, LiveClock } from "../../libs/clock/live-clock.ts";
import type { Event, Reject } from "../../libs/events/event.ts";
import { MAX_EVENTS_PER_REQUEST, MAX_RECORD_BYTES } from "../../libs/events/limits.ts";
import { normalize, type Arrival } from "../../libs/events/normalize.ts";
import { toReject } from "../../libs/events/reject.ts";
import { whyNotAllowed, type Sites } from "../../libs/events/sites.ts";
import type { Health } from "../../libs/health/health.ts";
import type { LogWriter } from "../../libs/log/log-writer.ts";
import type { AdminCheck } from "./admin-token.ts";
import { admission, ANY_TYPE, type AdmissionParts } from "./admission.ts";
import { SaltMissing, type AnonymousIds } from "./anonymous.ts";
import { answer, answerPreflight, CORS_HEADERS, refuse } from "./answer.ts";
import { ascendingIds } from "./ascending-ids.ts";
import { parseBody } from "./body.ts";
import { timeOnArrival } from "./timing.ts";
import { Whereabouts, type WhereaboutsSettings } from "./whereabouts.ts";

export interface CollectParts extends AdmissionParts, WhereaboutsSettings {
  clock: Pick<LiveClock, "read">;
  writer: LogWriter;
  anonymousIds: AnonymousIds;
  health: Health;
  sites?: Sites;
  pageParams?: string[];
}

interface Receipt {
  id: string | null;
  accepted: number;
  rejected: { index: number; reason: string }[];
}

export const COLLECT_PATHS = ["/api/webevents", "/api/webeventspub"];

const NO_BODY = Buffer.alloc(0);
export const LOG_TASK = "log";
export const DISK_TASK = "disk space";

/** The public route. It answers only once the log has the events. */
export function collectRoutes(app: FastifyInstance, parts: CollectParts, isAdmin: AdminCheck): void {
  const { writer, anonymousIds, health, sites, pageParams, clock } = parts;
  const whereabouts = new Whereabouts(parts);
  const admit = admission(parts, whereabouts);

  function arrivalOf(request: FastifyRequest, sentAtMs: number, reading: ClockReading): Arrival {
    const receivedAtMs = reading.nowMs;
    return {
      receivedAtMs,
      newId: ascendingIds(),
      missingTimeMs: () => receivedAtMs,
      correctTimeMs: (timeMs) => timeOnArrival(timeMs, sentAtMs, reading),
      userAgent: request.headers["user-agent"],
      country: whereabouts.countryOf(request.raw, request.ip),
      pageParams,
      anonymousId: (site, userAgent) => anonymousIds.idOf(receivedAtMs, site, request.ip, userAgent),
      mayCountTransitions: isAdmin(request),
    };
  }

  function collect(request: FastifyRequest, reply: FastifyReply): void {
    if (health.isFailing(DISK_TASK)) return refuse(reply, 503, "The disk is full. Send the events again.");
    if (writer.isFull) return refuse(reply, 503, "Too many events are waiting. Send these again.");
    const bytes = Buffer.isBuffer(request.body) ? request.body : NO_BODY;
    const { items, sentAtMs } = parseBody(bytes, MAX_EVENTS_PER_REQUEST + 1);
    if (items.length === 0) return refuse(reply, 400, "The request holds no event.");
    if (items.length > MAX_EVENTS_PER_REQUEST) {
      return refuse(
        reply,
        413,
        `A request may hold at most ${MAX_EVENTS_PER_REQUEST} events. Send smaller batches.`,
      );
    }

    const reading = clock.read();
    const arrival = arrivalOf(request, sentAtMs, reading);
    const events: Event[] = [];
    const rejects: Reject[] = [];
    const rejected: Receipt["rejected"] = [];
    const reject = (index: number, row: Reject) => {
      rejects.push(row);
      rejected.push({ index, reason: row.reason });
    };
    items.forEach((item, index) => {
      const event = normalize(item.value, arrival);
      if (typeof event === "string") return reject(index, toReject(event, item, arrival));
      const { origin } = request.headers;
      const refusal = sites && whyNotAllowed(sites, event.site, origin);
      // Only who asked is kept, because the rest is a stranger's data.
      if (refusal) reject(index, toReject(refusal, { value: { site: event.site, origin } }, arrival));
      else events.push(event);
    });
    // A sender that agrees with a wall clock in doubt arrived by that clock.
    if (reading.wallMs > reading.nowMs)
      for (const event of events) event.receivedAtMs = Math.max(event.receivedAtMs, event.timeMs);

    acknowledge(reply, writer.write(events, rejects, bytes.length, reading.steadyMs), {
      id: events[0]?.id ?? null,
      accepted: events.length,
      rejected,
    });
  }

  /** Apart from `collect`, so that a request that waits does not keep its events alive. */
  function acknowledge(reply: FastifyReply, written: Promise<void>, receipt: Receipt): void {
    written.then(
      () => {
        health.succeeded(LOG_TASK);
        answer(reply, receipt.accepted > 0 ? 200 : 400, receipt);
      },
      (error: unknown) => {
        health.failed(LOG_TASK, error);
        refuse(reply, 503, "The events could not be stored. Send them again.");
      },
    );
  }

  function handler(request: FastifyRequest, reply: FastifyReply): void {
    try {
      collect(request, reply);
    } catch (error) {
      if (!(error instanceof SaltMissing)) throw error;
      anonymousIds
        .refresh(clock.read().nowMs)
        .then(() => collect(request, reply))
        .catch(() =>
          refuse(reply, 503, "Anonymous visitors cannot be named right now. Send the events again."),
        );
    }
  }

  app.addContentTypeParser(ANY_TYPE, { parseAs: "buffer" }, (_request, bytes, done) => done(null, bytes));
  app.setErrorHandler((error: FastifyError, _request, reply) => {
    if (error.statusCode !== 413) {
      void reply.headers(CORS_HEADERS);
      throw error;
    }
    // The rest of the body may still be on its way.
    reply.raw.setHeader("connection", "close");
    refuse(reply, 413, `A request may be at most ${MAX_RECORD_BYTES / 2 ** 20} MiB. Send smaller batches.`);
  });
  for (const path of COLLECT_PATHS) {
    app.options(path, answerPreflight);
    app.post(path, { bodyLimit: MAX_RECORD_BYTES, onRequest: admit }, handler);
  }
}
