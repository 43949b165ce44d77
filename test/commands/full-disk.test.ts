import { closeSync, existsSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFailed, test } from "vitest";
import { cliOn, post } from "../support/cli.ts";
import { scratchFolder } from "../support/folders.ts";
import { expectCountedOnce, QUICK_TIMES, startSenders } from "../support/load.ts";
import { canMakeSmallDisk, smallDisk } from "../support/small-disk.ts";

describe.runIf(canMakeSmallDisk)("on a full disk", () => {
  test("a server answers 503, also after a restart with its output there, and goes on when there is room", async () => {
    const disk = await smallDisk();
    const start = (port: string, outputFile: string) => {
      const output = openSync(outputFile, "a");
      const stop = disk.launch(
        (folder) => ["start", "--port", port, "--data", `${folder}/data`, ...QUICK_TIMES],
        output,
      );
      closeSync(output);
      return { stop, output: () => readFileSync(outputFile, "utf8") };
    };
    let server = start("0", join(scratchFolder(), "output"));
    let printed = "";
    await expect.poll(server.output).toContain("listening on");
    const url = /listening on (\S+)/.exec(server.output())[1];
    onTestFailed(() => console.log(printed));
    const readiness = async () => {
      printed = server.output();
      return (await fetch(`${url}/readyz`, { signal: AbortSignal.timeout(20_000) })).json();
    };
    const refusal = async () => {
      // Again each time, because the pipeline frees a little as it goes.
      disk.fill();
      const reply = await post(url, []);
      return [
        (await readiness()).problems,
        reply.status,
        reply.headers.get("retry-after"),
        (await reply.json()).error,
      ];
    };
    const refused = [
      expect.arrayContaining(["disk space is failing"]),
      503,
      "1",
      "The disk is full. Send the events again.",
    ];
    const senders = startSenders(() => [url], 200);

    await senders.sendMore(100);
    await expect.poll(refusal).toEqual(refused);
    await expect.poll(server.output).toContain("ENOSPC");
    disk.makeRoom();
    await senders.sendMore(100);

    await expect.poll(refusal).toEqual(refused);
    await server.stop("SIGKILL");
    disk.fill();
    server = start(new URL(url).port, join(disk.folder, "output"));
    await expect.poll(refusal).toEqual(refused);
    disk.makeRoom();
    await senders.sendMore(100);
    await senders.stop();
    await expectCountedOnce(cliOn("--data", join(disk.folder, "data")).sql, senders.acknowledged);
    await expect.poll(readiness).toEqual({ status: "ok" });
    expect([await server.stop("SIGTERM"), server.output()]).toEqual([
      0,
      expect.stringContaining("Working again."),
    ]);
  });

  test("a first start and an import say so, and can be run again", async () => {
    const disk = await smallDisk();
    const data = join(disk.folder, "data");
    const cli = cliOn("--data", data);
    const file = join(scratchFolder(), "views.csv");
    const rows = Array.from({ length: 2000 }, (_, n) => `user${n % 90},/${n},${1772359200 + n}`);
    writeFileSync(file, ["user_id,page,time", ...rows].join("\n"));
    const failure = { code: 1, stderr: expect.stringMatching(/^error: .*full.*: make room.*\n$/) };

    // First the Avro parts do not fit. Then they do, and the Parquet files do not.
    for (const [leftBytes, isPublished] of [
      [20_000, false],
      [400_000, true],
    ]) {
      disk.fill(leftBytes);
      if (!isPublished) expect(await cli.run("start", "--port", "0")).toMatchObject(failure);
      expect(await cli.run("import", file)).toMatchObject(failure);
      expect([existsSync(join(data, "files/manifests")), await cli.sql("FROM events")]).toEqual([
        isPublished,
        [],
      ]);
      disk.makeRoom();
    }
    expect(await cli.import(file)).toMatchObject({ accepted: 2000 });
    expect(await cli.sql("SELECT count(*) AS events FROM events")).toEqual([{ events: 2000 }]);
  });
});
