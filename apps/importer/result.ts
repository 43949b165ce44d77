import type { ImportCounts } from "../../libs/batches/manifest.ts";
import type { Findings } from "./findings.ts";

export interface ImportResult extends Findings {
  id: string;
  counts: ImportCounts;
}

export class NothingUsable extends Error {
  readonly result: ImportResult;

  constructor(result: ImportResult) {
    super(`Nothing was imported: ${whyNothing(result)}.`);
    this.result = result;
  }
}

function whyNothing({ rejected, skipped, files, counts }: ImportResult): string {
  const [commonest] = [...rejected, ...skipped];
  if (!commonest) {
    const [only, other] = files;
    if (!only || other) return `none of the ${files.length} files holds a record`;
    return `${only.name} ${only.shape === "empty" ? "is empty" : "holds no record"}`;
  }
  const { reason, count, places } = commonest;
  const why = rejected.length > 0 ? reason : `no line is a pageview; ${reason}`;
  return `${why}, in ${count} of ${counts.read} records, first at ${places[0] ?? ""}`;
}
