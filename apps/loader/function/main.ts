// The entry of the Cloud Function. Its settings are the usual TIDEMARK_ variables.
import { cloudEvent, http } from "@google-cloud/functions-framework";
import { openBigQuery, openBucket } from "../../../libs/backends/google.ts";
import { UsageError } from "../../../libs/errors/errors.ts";
import { readSettings } from "../../../libs/settings/settings.ts";
import { Sweeper } from "../sweeper.ts";
import { loadFinalized } from "./finalized.ts";

async function open() {
  const settings = readSettings({}, process.env);
  const files = await openBucket(settings);
  const warehouse = files && (await openBigQuery(settings, files));
  if (!files || !warehouse) {
    throw new UsageError(
      "Set TIDEMARK_FILES to gs://bucket/prefix and TIDEMARK_WAREHOUSE to bigquery://project/dataset.",
    );
  }
  if (settings.retentionMs !== undefined)
    report(["The function only loads, and ignores TIDEMARK_RETENTION: give it to `tidemark upkeep`."]);
  return { files, warehouse, sweeper: new Sweeper(files, warehouse, Date.now) };
}

/** In the form that Cloud Logging files as an error. */
function report(problems: string[]): void {
  for (const message of problems) console.error(JSON.stringify({ severity: "ERROR", message }));
}

// Not awaited here, because the framework may load this file with `require`. Wrong settings still fail the start.
const opening = open();

cloudEvent("load", async ({ data }: { data?: unknown }) => {
  const { files, warehouse } = await opening;
  report(await loadFinalized(data, files, warehouse));
});

http("sweep", async (_request, response) => {
  const problems = await (await opening).sweeper.sweep();
  report(problems);
  response.status(problems.length > 0 ? 500 : 200).json({ problems });
});
