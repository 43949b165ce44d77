import type { Files } from "../files/files.ts";
import type { Heads } from "../sinks/heads.ts";
import { manifestsBehind, PositionFile } from "../sinks/positions.ts";
import type { Sink } from "../sinks/sink.ts";
import { sample, type Sample } from "./sample.ts";

/** From the stored positions, so it needs no answer from a sink. Not by stream, because each import is one. */
export async function sinkSamples(sinks: Sink[], files: Files, heads: Heads): Promise<Sample[]> {
  const streams = [...(await heads.read())];
  return Promise.all(
    sinks.map(async (sink) => {
      let behind = 0;
      for (const [stream, head] of streams) {
        const { position } = await new PositionFile(files, sink, stream).read();
        behind += manifestsBehind(position, head);
      }
      return sample("tidemark_sink_lag_manifests", { sink: sink.address }, behind);
    }),
  );
}
