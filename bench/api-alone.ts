// The API of `start`, on the embedded log, with no worker or loader behind it.
import { once } from "node:events";
import { closeHttp, listen } from "../apps/api/http.ts";
import { startApi } from "../apps/server/api-role.ts";
import { openContext } from "../apps/server/context.ts";
import { Closers } from "../libs/backends/closers.ts";
import { readSettings } from "../libs/settings/settings.ts";

await Closers.during(async (closers) => {
  const context = await openContext(readSettings({ data: process.argv[2] }, {}), closers);
  const app = await startApi(context, { adminToken: "bench", problems: () => [], warnings: () => [] });
  closers.add(() => closeHttp(app));
  console.log(`listening on ${await listen(app, "127.0.0.1", 0)}`);
  await once(process, "SIGTERM");
});
