import { LIVE } from "../../libs/batches/names.ts";
import type { StreamShape } from "../../libs/batches/stream.ts";
import type { Settings } from "../../libs/settings/schema.ts";
import { windowLimitsOf } from "../../libs/settings/settings.ts";
import { idPrefixOf } from "../../libs/sources/intake.ts";

/** What a stream's engines and its publisher go by. */
export function streamRulesOf(stream: string, settings: Settings, { windowMs, partitions }: StreamShape) {
  const { latenessMs, sessionGapMs: gapMs } = settings;
  return {
    ...{ stream, windowMs, partitions, latenessMs, gapMs, ...windowLimitsOf(settings) },
    // The gate drops what was read twice, so the engine need not remember these.
    uniqueIdPrefix: stream === LIVE ? undefined : idPrefixOf(stream),
  };
}
