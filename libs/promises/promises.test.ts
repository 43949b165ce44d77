import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { DAY_MS } from "../events/time.ts";
import { OneAtATime } from "./one-at-a-time.ts";
import { pause } from "./pause.ts";

test("work waits for the work before it, also when that fails", async () => {
  const [queue, steps] = [new OneAtATime(), [] as string[]];
  const work = (name: string) => async () => {
    steps.push(`${name} begins`);
    await nextTurn();
    steps.push(`${name} ends`);
    if (name === "a") throw new Error("a failed");
    return name;
  };
  const results = Promise.allSettled([queue.run(work("a")), queue.run(work("b"))]);
  await queue.idle();
  expect(steps).toEqual(["a begins", "a ends", "b begins", "b ends"]);
  expect(await results).toMatchObject([{ reason: { message: "a failed" } }, { value: "b" }]);
});

test("a pause ends on its signal, whether that comes before or during it", async () => {
  const stopping = new AbortController();
  const during = pause(DAY_MS, stopping.signal);
  stopping.abort();
  await expect(during).resolves.toBeUndefined();
  await expect(pause(DAY_MS, stopping.signal)).resolves.toBeUndefined();
});
