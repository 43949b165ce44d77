import { expect, test } from "vitest";
import { Bell } from "./bell.ts";

function listening(round: (bell: Bell) => boolean = () => true) {
  const seen = { nowMs: 0, rounds: 0 };
  const bell = new Bell(1000, () => seen.nowMs);
  const job = bell.listen(() => Promise.resolve((seen.rounds++, round(bell))));
  const roundsAt = async (nowMs: number) => ((seen.nowMs = nowMs), await job(), seen.rounds);
  return { bell, roundsAt };
}

test("a job rests until the bell rings or the rest is over", async () => {
  const { bell, roundsAt } = listening();
  expect([await roundsAt(0), await roundsAt(999), await roundsAt(1000)]).toEqual([1, 1, 2]);
  bell.ring();
  expect([await roundsAt(1001), await roundsAt(1002)]).toEqual([3, 3]);
});

test("a ring during a round is not missed, and a failed round is tried again", async () => {
  for (const { roundsAt } of [listening((bell) => (bell.ring(), true)), listening(() => false)])
    expect([await roundsAt(0), await roundsAt(1)]).toEqual([1, 2]);
});
