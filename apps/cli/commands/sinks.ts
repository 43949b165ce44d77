import { openFiles } from "../../../libs/backends/backends.ts";
import { Closers } from "../../../libs/backends/closers.ts";
import { openSinks } from "../../../libs/backends/sinks.ts";
import { listStreams } from "../../../libs/batches/manifest.ts";
import { UsageError } from "../../../libs/errors/errors.ts";
import type { Files } from "../../../libs/files/files.ts";
import type { Settings } from "../../../libs/settings/schema.ts";
import { Heads } from "../../../libs/sinks/heads.ts";
import { manifestsBehind, PositionFile } from "../../../libs/sinks/positions.ts";
import type { Sink } from "../../../libs/sinks/sink.ts";
import type { SinkAction } from "../definitions/sinks.ts";
import { deliverToSinks } from "../deliver.ts";
import { printRows, type Printable } from "../rows.ts";

/** Every action ends by printing the status. */
export function sinksCommand(
  action: SinkAction,
  { json }: { json?: boolean },
  settings: Settings,
): Promise<void> {
  if (settings.sink.length === 0)
    throw new UsageError("Name a sink with --sink, as you did for start or import.");
  return Closers.during(async (closers) => {
    const files = await openFiles(settings);
    const sinks = await openSinks(settings, closers);
    for (const sink of sinks) {
      if (action === "prepare") await sink.prepare(new AbortController().signal);
      if (action !== "resend") continue;
      for (const stream of await listStreams(files)) await new PositionFile(files, sink, stream).rewind();
    }
    if (action === "send" || action === "resend") await deliverToSinks(settings, files);
    await printRows(await statusOf(sinks, files), { json });
  });
}

async function statusOf(sinks: Sink[], files: Files): Promise<Printable> {
  const heads = await new Heads(files).read();
  const rows = [];
  for (const sink of sinks) {
    for (const [stream, head] of heads) {
      const { position } = await new PositionFile(files, sink, stream).read();
      const { sent, refused, lastRefusal = null } = position;
      rows.push([sink.address, stream, manifestsBehind(position, head), sent, refused, lastRefusal]);
    }
  }
  return {
    columns: ["sink", "stream", "manifests_behind", "sent", "refused", "last_refusal"],
    batches: [rows],
  };
}
