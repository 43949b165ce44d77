import { expect, test } from "vitest";
import { cliOn, json } from "../support/cli.ts";
import { ERASED, eventsFile, NEIGHBOUR, TRACE, visitOf } from "../support/erasing.ts";
import { scratchFolder } from "../support/folders.ts";
import { describeWith, OPENSEARCH } from "../support/services.ts";
import { indexed, indexNamespace, inTables, openSearchProxy } from "../support/sinks.ts";
import { filesHolding } from "../support/traces.ts";

const MARCH = Date.UTC(2026, 2, 1);

describeWith([OPENSEARCH], "erase with a search index", () => {
  test("exits 1 while the index fails, and a second run still knows the account's browsers", async () => {
    const [data, namespace, proxy] = [scratchFolder(), indexNamespace(), await openSearchProxy()];
    const cli = cliOn("--data", data, "--namespace", namespace, "--sink", proxy.url);
    const login = { userId: ERASED, accountId: "zq7account", page: "/", time: MARCH };
    // More than one search gives at once.
    const rejects = Array.from({ length: 600 }, (_, n) => ({
      userId: n % 2 ? ERASED : NEIGHBOUR,
      time: MARCH,
    }));
    await cli.import(
      eventsFile([login, ...visitOf(ERASED, MARCH), ...visitOf(NEIGHBOUR, MARCH), ...rejects]),
    );

    const error = { type: "security_exception", reason: "no zq7account for you" };
    proxy.fault = ({ url }) => (url.includes("_search") ? { status: 403, body: { error } } : undefined);
    const failed = await cli.run("erase", "--user", "zq7account", "--json");
    expect(failed.code).toBe(1);
    expect(JSON.parse(failed.stdout).failures).toEqual([
      { store: proxy.url, error: expect.stringMatching(/403/) },
    ]);
    expect(failed.stdout + failed.stderr).not.toContain("zq7");

    // A run that forgets the index must not lose the note.
    const withoutSink = await json(["erase", "--user", "zq7account", "--data", data]);
    expect(withoutSink.unreached.slice(0, 2)).toMatchObject([
      { place: "Other sinks" },
      { place: "Unfinished erasures" },
    ]);

    proxy.fault = undefined;
    const { code, stdout } = await cli.run("erase", "--user", "zq7account", "--json");
    expect(code).toBe(0);
    expect(JSON.parse(stdout).removed).toEqual({
      ...{ parts: {}, warehouse: {} },
      [proxy.url]: { events: 6, sessions: 2, searches: 1, search_results: 2, rejects: 301 },
    });
    expect(await indexed(namespace)).toEqual(await inTables(data));
    expect(await filesHolding(data, TRACE)).toEqual([]);

    // The rows that stay keep their keys.
    expect((await cli.run("sinks", "resend")).code).toBe(0);
    expect(await indexed(namespace)).toEqual(await inTables(data));
  });
});
