import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { cliOn, MAIN, serve } from "../support/cli.ts";
import { scratchFolder } from "../support/folders.ts";
import { expectCountedOnce, QUICK_TIMES, startSenders } from "../support/load.ts";

const YEAR_MS = 365 * 86_400_000;
const PRELOAD = fileURLToPath(new URL("../support/shifted-clock.js", import.meta.url));

// Only Linux tells a restart from a reboot.
test.runIf(process.platform === "linux")(
  "a wall clock that is a year off, either way and across a restart, loses nothing and makes nothing late",
  async () => {
    const folder = scratchFolder();
    const [data, shiftFile] = [join(folder, "data"), join(folder, "shift")];
    const shift = (byMs: number) => {
      writeFileSync(`${shiftFile}.new`, String(byMs));
      renameSync(`${shiftFile}.new`, shiftFile);
    };
    const options = { script: ["--require", PRELOAD, MAIN], env: { CLOCK_SHIFT_FILE: shiftFile } };
    const start = () => serve(["start", "--port", "0", "--data", data, ...QUICK_TIMES], options);
    shift(0);
    let server = await start();
    const senders = startSenders(() => [server.url], 200);
    // Each thread says so once.
    const untilSeen = async (words: string) => {
      await expect.poll(() => server.output.stderr.split(words).length - 1).toBeGreaterThanOrEqual(2);
      await senders.sendMore(60);
    };

    await senders.sendMore(60);
    shift(-YEAR_MS);
    await untilSeen("is behind");
    await server.stop("SIGKILL");
    shift(YEAR_MS);
    server = await start();
    await untilSeen("has jumped ahead");
    shift(0);
    await untilSeen("follows the wall clock again");
    await senders.stop();
    await expectCountedOnce(cliOn("--data", data).sql, senders.acknowledged);
  },
);
