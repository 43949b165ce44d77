import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { newBucket } from "../../test/support/google.ts";
import { listening } from "../../test/support/listening.ts";
import { describeWith } from "../../test/support/services.ts";
import { filesContract } from "./files.contract.ts";
import { GcsFiles } from "./gcs-files.ts";

const open = (bucket: string, prefix = "") =>
  new GcsFiles({ bucket, prefix }, process.env.TIDEMARK_GCS_ENDPOINT);

describeWith(["TIDEMARK_GCS_ENDPOINT"], "a Cloud Storage bucket", () => {
  filesContract(async () => open(await newBucket(), "some/prefix/"));

  test("keeps to its prefix", async () => {
    const bucket = await newBucket();
    await open(bucket, "a/").create("one", Buffer.from("1"));
    await open(bucket, "ab/").create("two", Buffer.from("2"));
    expect(await open(bucket, "a/").list("")).toEqual(["one"]);
    expect(await open(bucket).list("")).toEqual(["a/one", "ab/two"]);
    expect(open(bucket, "a/").uriOf("one")).toBe(`gs://${bucket}/a/one`);
  });

  test("says that a bucket is missing", async () => {
    await expect(open("no-such-bucket").list("")).rejects.toThrow("There is no bucket no-such-bucket");
  });
});

/** A store that gives each request the status that `statusOf` picks. */
async function answering(statusOf: (method: string) => number | Promise<number>) {
  const endpoint = await listening(async (request, response) => {
    await text(request);
    const code = await statusOf(request.method);
    const body = code < 300 ? { generation: "1" } : { error: { code, message: `Status ${code}.` } };
    response.writeHead(code, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  return new GcsFiles({ bucket: "busy", prefix: "" }, endpoint);
}

test("removes a file that was written within the last second", async () => {
  const statuses = [429, 200];
  await (await answering(() => statuses.shift())).remove("a");
  expect(statuses).toEqual([]);
});

test("tries a write again also while a removal is under way", async () => {
  const statuses = [503, 200];
  const files = await answering((method) =>
    method === "DELETE"
      ? created.then(
          () => 200,
          () => 200,
        )
      : statuses.shift(),
  );
  const removed = files.remove("a");
  const created = files.create("b", Buffer.of(1));
  expect(await Promise.all([removed, created])).toEqual([undefined, true]);
});

test("finds a name taken also when it may not overwrite", async () => {
  const create = async (lookUp: number) =>
    (await answering((method) => (method === "POST" ? 403 : lookUp))).create("a", Buffer.of(1));
  expect(await create(200)).toBe(false);
  for (const lookUp of [403, 404])
    await expect(create(lookUp)).rejects.toThrow("could not write gs://busy/a");
});

test("a store that never answers is a failure, not a wait", async () => {
  const files = new GcsFiles({ bucket: "mute", prefix: "" }, await listening(() => {}), 100);
  for (const call of [
    () => files.create("a", Buffer.of(1)),
    () => files.read("a"),
    () => files.list(""),
    () => files.remove("a"),
  ]) {
    await expect(call()).rejects.toThrow("no answer in time");
  }
});
