import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { messageOf } from "../errors/errors.ts";
import { Health } from "./health.ts";
import { createLogger } from "./logger.ts";
import { QUIET_MS } from "./repeats.ts";

beforeEach(() => void vi.useFakeTimers({ now: Date.UTC(2026, 2, 1, 10) }));
afterEach(() => void vi.useRealTimers());

function logging() {
  const lines = [];
  return { lines, logger: createLogger({ write: (line) => lines.push(JSON.parse(line)) }) };
}

test("a line is one JSON object, whatever its message holds", () => {
  const { lines, logger } = logging();
  logger.error({ task: "loader" }, 'a "b"\n%s \u001b[2J');
  expect(lines).toEqual([
    { level: "error", time: "2026-03-01T10:00:00.000Z", task: "loader", msg: 'a "b"\n%s \u001b[2J' },
  ]);
});

test("another's error loses the login of a URL, and what it quotes of JSON", async () => {
  const { lines, logger } = logging();
  logger.warn({ cause: "redis://:hunter2@cache:6379" }, "GET https://ana:hun@ter2@host/a@b failed");
  for (const text of ['{"userId":ana-77}', `{"page":"/${"a".repeat(50)}",\n"userId":ana-77,"type":"cart"}`])
    logger.error({}, await new Response(text).json().catch(messageOf));
  expect(lines).toMatchObject([
    { cause: "redis://***@cache:6379", msg: "GET https://***@host/a@b failed" },
    ...Array(2).fill({ msg: "The text is not valid JSON" }),
  ]);
});

test("a warning at every tick is written once, then counted, and is news again after a quiet time", () => {
  const { lines, logger } = logging();
  for (let tick = 0; tick < (2 * QUIET_MS) / 1000; tick++) {
    logger.warn({ aheadMs: -tick }, "The wall clock is behind.");
    vi.advanceTimersByTime(1000);
  }
  expect(lines).toMatchObject([
    { time: "2026-03-01T10:00:00.000Z", aheadMs: 0 },
    { time: "2026-03-01T10:10:00.000Z", aheadMs: -599, repeats: 599, lastAt: "2026-03-01T10:09:59.000Z" },
    { time: "2026-03-01T10:20:00.000Z", aheadMs: -1199, repeats: 600 },
  ]);
  vi.advanceTimersByTime(QUIET_MS);
  expect([lines.length, vi.getTimerCount()]).toEqual([3, 0]);
  logger.warn({ aheadMs: -1 }, "The wall clock is behind.");
  expect(lines).toHaveLength(4);
});

test("a task that fails every other round, on ever new manifests, hides no other line", () => {
  const { lines, logger } = logging();
  const health = new Health(logger);
  for (let number = 1; number <= 100; number++) {
    health.failed("loader", `Manifest ${number} is not loaded.`);
    health.succeeded("loader");
  }
  expect(lines).toHaveLength(10);
  health.failed("loader", "The disk is full.");
  health.failed("sweep", "Manifest 100 is not loaded.");
  vi.advanceTimersByTime(QUIET_MS);
  expect(lines.slice(10)).toMatchObject([
    { task: "loader", msg: "The disk is full." },
    { task: "sweep", msg: "Manifest 100 is not loaded." },
    { task: "loader", msg: "Manifest 100 is not loaded.", repeats: 95 },
    { task: "loader", msg: "Working again.", repeats: 95 },
  ]);
});
