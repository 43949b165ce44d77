import { openExistingFiles, openWarehouse } from "../../../libs/backends/backends.ts";
import { Closers } from "../../../libs/backends/closers.ts";
import type { Settings } from "../../../libs/settings/schema.ts";
import { runUpkeep } from "../../loader/upkeep.ts";
import { note, print } from "../terminal.ts";

export interface UpkeepFlags {
  trustClock?: boolean;
  json?: boolean;
}

export function upkeepCommand({ trustClock, json }: UpkeepFlags, settings: Settings): Promise<void> {
  return Closers.during(async (closers) => {
    const files = await openExistingFiles(settings);
    const warehouse = closers.own(await openWarehouse(settings, files));
    const parts = { files, warehouse, scratchFolder: settings.data, retentionMs: settings.retentionMs };
    const nowMs = Date.now();
    const result = await runUpkeep(parts, { nowMs, wallMs: nowMs, isClockTrusted: trustClock });
    result.warnings.forEach(note);
    if (result.problems.length > 0) throw new Error(result.problems.join("\n"));

    const { foldedManifests, sweptFiles, keptFromMs, expiredRows } = result;
    const summary = {
      folded_manifests: foldedManifests,
      swept_files: sweptFiles,
      expired_rows: Object.values(expiredRows).reduce((sum, rows) => sum + rows, 0),
      kept_from: keptFromMs === undefined ? null : new Date(keptFromMs).toISOString(),
    };
    const lines = [`Manifests folded: ${foldedManifests}`, `Files swept: ${sweptFiles}`];
    if (summary.kept_from)
      lines.push(`Rows from before ${summary.kept_from} removed: ${summary.expired_rows}`);
    await print(`${json ? JSON.stringify(summary) : lines.join("\n")}\n`);
  });
}
