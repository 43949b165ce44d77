import { Queue, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { connectRedis } from "../redis/connect.ts";
import type { Jobs } from "./jobs.ts";

const SCHEDULE_CHECK_MS = 3000;
const JOB_TEMPLATE = { opts: { removeOnComplete: true, removeOnFail: true } };

/** Each run goes to one of the processes that have the job. A queue for each job, because roles have different jobs. */
export class BullmqJobs implements Jobs {
  readonly #redis: Redis;
  readonly #namespace: string;
  readonly #stops: (() => Promise<unknown>)[] = [];
  readonly #running = new Set<Promise<unknown>>();
  readonly #copies: Redis[] = [];
  #isClosed = false;

  private constructor(redis: Redis, namespace: string) {
    this.#redis = redis;
    // Each worker makes a connection of its own, and leaves it reconnecting and unheard when closed during an outage.
    const duplicate = redis.duplicate.bind(redis);
    redis.duplicate = (...options: Parameters<typeof duplicate>) => {
      const copy = duplicate(...options).on("error", () => undefined);
      this.#copies.push(copy);
      return copy;
    };
    this.#namespace = namespace;
  }

  static async open(url: string, namespace: string): Promise<BullmqJobs> {
    return new BullmqJobs(await connectRedis(url, { maxRetriesPerRequest: null }), namespace);
  }

  async every(name: string, intervalMs: number, job: () => Promise<unknown>): Promise<void> {
    const options = { connection: this.#redis, prefix: `${this.#namespace}:jobs` };
    const queue = new Queue(name, { ...options, streams: { events: { maxLen: 10 } } });
    const worker = new Worker(name, () => this.#run(job), { ...options, runRetryDelay: 1000 });
    // These only repeat that Redis is down, which the state reports.
    queue.on("error", () => undefined);
    worker.on("error", () => undefined);

    const schedule = () => queue.upsertJobScheduler(name, { every: intervalMs }, JOB_TEMPLATE);
    const mendSchedule = async () => {
      // A clock that was set back leaves the next run far ahead, and scheduling again would keep its time.
      const nextMs = (await queue.getJobScheduler(name))?.next ?? 0;
      if (nextMs > Date.now() + 2 * intervalMs + SCHEDULE_CHECK_MS) await queue.removeJobScheduler(name);
      // A Redis that lost data may have lost the schedule, or the one job that makes the next.
      if ((await queue.getJobCountByTypes("delayed", "waiting")) === 0) await schedule();
    };
    let isChecking = false;
    const checking = setInterval(() => {
      if (isChecking) return;
      isChecking = true;
      void mendSchedule()
        .catch(() => undefined)
        .finally(() => (isChecking = false));
    }, SCHEDULE_CHECK_MS);
    this.#stops.push(async () => {
      clearInterval(checking);
      // By force, because a gentle close waits for ever when Redis is down.
      await Promise.allSettled([worker.close(true), queue.close()]);
    });
    await schedule();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all(this.#running);
    await Promise.all(this.#stops.map((stop) => stop()));
    for (const redis of [this.#redis, ...this.#copies]) redis.disconnect();
  }

  async #run(job: () => Promise<unknown>): Promise<void> {
    if (this.#isClosed) return;
    const run = job().catch(() => undefined);
    this.#running.add(run);
    await run;
    this.#running.delete(run);
  }
}
