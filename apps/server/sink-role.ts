import { openSinks } from "../../libs/backends/sinks.ts";
import { sinkSamples } from "../../libs/metrics/sinks.ts";
import { followInBackground } from "../../libs/sinks/background.ts";
import { Heads } from "../../libs/sinks/heads.ts";
import { RefusalTally } from "../../libs/sinks/refusals.ts";
import type { SenderParts } from "../../libs/sinks/stream-sender.ts";
import { pollIntervalMs, type Context } from "./context.ts";

/** A look for work lists every import, so it is done less often than the loader's. */
const POLLS_PER_LOOK = 5;

/** Keeps every sink following the manifests, beside the loader. */
export async function startSinks(context: Context): Promise<void> {
  const { settings, files, logger, loggedOnly, meter, closers } = context;
  const intervalMs = POLLS_PER_LOOK * pollIntervalMs(settings);
  const [sinks, heads] = [await openSinks(settings, closers), new Heads(files)];
  if (sinks.length > 0) meter.onScrape("sinks", () => sinkSamples(sinks, files, heads));
  const stops = sinks.map((sink) => {
    const taken = meter.series("tidemark_sink_sent_total", { sink: sink.address });
    const refused = meter.series("tidemark_sink_refused_total", { sink: sink.address });
    const onSent: SenderParts["onSent"] = ({ stream, sent, refusals }) => {
      taken.value += sent;
      refused.value += refusals.length;
      for (const sentence of new RefusalTally().add(refusals).sentences(sink.address))
        logger.error({ task: `sink ${sink.address}`, stream }, sentence);
    };
    return followInBackground(
      { files, sink, now: () => performance.now(), onSent },
      { logger, health: loggedOnly, intervalMs },
    );
  });
  closers.add(() => Promise.all(stops.map((stop) => stop())));
}
