// A real file system of a few megabytes, in a mount namespace that ends with the test.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, rmSync, statfsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { MAIN, PLAIN_ENV } from "./cli.ts";
import { scratchFolder } from "./folders.ts";

const SIZE_BYTES = 16 * 2 ** 20;
const mounting = (folder: string, then: string) => [
  ...["--user", "--map-root-user", "--mount", "sh", "-c"],
  ...[`mount -t tmpfs -o size=${SIZE_BYTES} tmpfs "$0" && ${then}`, folder],
];

export const canMakeSmallDisk = spawnSync("unshare", mounting(tmpdir(), "true")).status === 0;

export async function smallDisk() {
  const mountPoint = scratchFolder();
  const holder = spawn("unshare", mounting(mountPoint, "echo mounted && exec cat"));
  onTestFinished(() => void holder.kill());
  await once(holder.stdout, "data");
  const folder = `/proc/${holder.pid}/root${mountPoint}`;
  const filler = join(folder, "filler");
  return {
    folder,
    /** Runs the executable inside the namespace, which a server needs because DuckDB resolves the link in `folder`. */
    launch(args: (folder: string) => string[], output: number) {
      const entering = ["--target", String(holder.pid), "--user", "--mount", "--preserve-credentials"];
      const child = spawn("nsenter", [...entering, process.execPath, MAIN, ...args(mountPoint)], {
        env: PLAIN_ENV,
        stdio: ["ignore", output, output],
      });
      const ended = once(child, "exit");
      const stop = async (signal: NodeJS.Signals) => (child.kill(signal), (await ended)[0]);
      onTestFinished(async () => void (await stop("SIGKILL")));
      return stop;
    },
    fill(leftBytes = 0) {
      const { blocks, bavail, bsize } = statfsSync(folder);
      if (blocks * bsize !== SIZE_BYTES) throw new Error(`${folder} is not the small disk.`);
      try {
        appendFileSync(filler, Buffer.alloc(leftBytes === 0 ? SIZE_BYTES : bavail * bsize - leftBytes));
      } catch (error) {
        if (error.code !== "ENOSPC") throw error;
      }
    },
    makeRoom: () => rmSync(filler),
  };
}
