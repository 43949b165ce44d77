import { resolve } from "node:path";
import { UsageError } from "../../../libs/errors/errors.ts";
import type { ServerCommand } from "../../../libs/settings/cluster-rules.ts";
import type { Settings } from "../../../libs/settings/schema.ts";
import type { GivenDemoFlags } from "../../generator/flags.ts";
import { stopAsked } from "../signals.ts";

export type ServeFlags = GivenDemoFlags & { demo?: boolean };

export async function serveCommand(
  command: ServerCommand,
  settings: Settings,
  { demo: hasDemo = false, ...flags }: ServeFlags,
): Promise<void> {
  // Before the slow imports, so that an early signal is a clean stop too.
  const stop = stopAsked();
  // A server goes on without its banner, as when that goes to a full disk.
  process.stdout.removeAllListeners("error").on("error", () => undefined);
  if (!hasDemo && (flags.demoHistory ?? flags.demoRate) !== undefined) {
    throw new UsageError("--demo-history and --demo-rate need --demo.");
  }
  const demo = hasDemo ? (await import("./demo.ts")).prepareDemo(flags, settings) : undefined;
  const { serve } = await import("../../server/serve.ts");
  await serve(command, settings, {
    hasDemo,
    // The demo first, so that it never posts to a server that is closing.
    stopAsked: stop.then(() => demo?.stop()),
    onReady: ({ url, hasApi, madeAdminToken }) => {
      const lines = [
        `Tidemark${command === "start" ? "" : ` ${command}`} is listening on ${url}`,
        hasApi &&
          `  Dashboard    ${url}/${madeAdminToken ? `#token=${encodeURIComponent(madeAdminToken)}` : ""}`,
        hasApi && `  Events       POST ${url}/api/webevents`,
        hasApi && `  Snippet      <script defer src="${url}/t.js" data-site="my-site"></script>`,
        hasDemo && `  Demo shop    ${url}/demo/`,
        settings.kafka ? `  Namespace    ${settings.namespace}` : `  Data         ${resolve(settings.data)}`,
        madeAdminToken && `  Admin token  ${madeAdminToken}`,
      ];
      process.stdout.write(`${lines.filter(Boolean).join("\n")}\n`);
      demo?.start(url);
    },
  }).finally(() => {
    // A client that is still trying to reconnect must not keep the process alive.
    setTimeout(() => process.exit(), 100).unref();
  });
}
