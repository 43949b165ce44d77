import { Closers } from "../../libs/backends/closers.ts";
import { openSinks } from "../../libs/backends/sinks.ts";
import { messageOf } from "../../libs/errors/errors.ts";
import type { Files } from "../../libs/files/files.ts";
import { countText } from "../../libs/output/count-text.ts";
import type { Settings } from "../../libs/settings/schema.ts";
import { Follower } from "../../libs/sinks/follower.ts";
import { RefusalTally } from "../../libs/sinks/refusals.ts";
import type { Sink } from "../../libs/sinks/sink.ts";
import { ProgressBar } from "./progress.ts";
import { note } from "./terminal.ts";

const PATIENCE_MS = 20_000;
const WHAT_NEXT =
  "The tables are not affected. A start or loader with this --sink sends the rest, and so does: tidemark sinks send";

/** Brings every sink up to date once, each at its own pace. Fails, when all have ended, if one is left behind. */
export function deliverToSinks(settings: Settings, files: Files): Promise<void> {
  return Closers.during(async (closers) => {
    const deliveries = (await openSinks(settings, closers)).map((sink) => deliver(sink, files));
    const failures = (await Promise.allSettled(deliveries)).flatMap((result) =>
      result.status === "rejected" ? messageOf(result.reason) : [],
    );
    if (failures.length > 0) throw new Error([...failures, WHAT_NEXT].join("\n"));
  });
}

async function deliver(sink: Sink, files: Files): Promise<void> {
  const bar = new ProgressBar();
  const refused = new RefusalTally();
  let total = 0;
  const follower = new Follower({
    files,
    sink,
    now: () => performance.now(),
    onSent: ({ sent, refusals }) => {
      refused.add(refusals);
      bar.show(`Sent ${countText((total += sent))} to ${sink.address}`);
    },
  });
  const onRetry = (error: Error) => {
    bar.clear();
    note(`${error.message} Trying again for ${PATIENCE_MS / 1000} s.`);
  };
  try {
    await follower.catchUp({ patienceMs: PATIENCE_MS, onRetry });
  } finally {
    bar.clear();
    refused.sentences(sink.address).forEach(note);
  }
}
