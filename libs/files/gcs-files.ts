import { createHash } from "node:crypto";
import {
  IdempotencyStrategy,
  Storage,
  type Bucket,
  type GetFilesOptions,
  type StorageOptions,
} from "@google-cloud/storage";
import { PassThroughClient } from "google-auth-library";
import { hasCode, messageOf } from "../errors/errors.ts";
import type { BucketAddress } from "../settings/addresses.ts";
import { within } from "../health/within.ts";
import type { Files } from "./files.ts";

const TIMEOUT_MS = 120_000;
const FORBIDDEN = 403;
const NOT_FOUND = 404;
const PRECONDITION_FAILED = 412;

/** Objects under a prefix of a Cloud Storage bucket, which must exist. */
export class GcsFiles implements Files {
  readonly #bucket: Bucket;
  readonly #prefix: string;
  readonly #timeoutMs: number;

  constructor({ bucket, prefix }: BucketAddress, endpoint?: string, timeoutMs = TIMEOUT_MS) {
    this.#timeoutMs = timeoutMs;
    // A name takes one change a second, and answers a quicker one with 429. By default the client would not try a
    // removal again, nor any other call while one is under way.
    const retryOptions = { idempotencyStrategy: IdempotencyStrategy.RetryAlways };
    const access = endpoint === undefined ? {} : withoutCredentials(endpoint);
    this.#bucket = new Storage({ ...access, retryOptions }).bucket(bucket);
    this.#prefix = prefix;
  }

  /** After a lost reply the client sends again, so the file that has the name may be this very one. */
  create(name: string, bytes: Uint8Array): Promise<boolean> {
    return this.#save(name, bytes, 0);
  }

  async replace(name: string, expected: Uint8Array, bytes: Uint8Array): Promise<boolean> {
    const found = await this.#metadataOf(name);
    if (found?.generation === undefined) return false;
    // An object that was copied here in pieces has no digest.
    const digest = found.md5Hash ?? md5Of((await this.read(name)) ?? Buffer.of());
    return digest === md5Of(expected) && this.#save(name, bytes, found.generation);
  }

  async read(name: string): Promise<Buffer | undefined> {
    try {
      return (await this.#inTime(this.#object(name).download()))[0];
    } catch (error) {
      if (hasCode(error, NOT_FOUND)) return undefined;
      throw this.#failure("read", name, error);
    }
  }

  async writtenAtMs(name: string): Promise<number | undefined> {
    const time = (await this.#metadataOf(name))?.timeCreated;
    return time === undefined ? undefined : Date.parse(time);
  }

  async list(prefix: string): Promise<string[]> {
    const { names } = await this.#listing(prefix);
    // The console makes a folder as an empty object.
    return names.filter((name) => name !== "" && !name.endsWith("/")).sort();
  }

  async folders(folder: string): Promise<string[]> {
    return (await this.#listing(folder, "/")).folders.map((name) => name.slice(folder.length, -1)).sort();
  }

  uriOf(name: string): string {
    return `gs://${this.#bucket.name}/${this.#prefix}${name}`;
  }

  async remove(name: string): Promise<void> {
    try {
      await this.#inTime(this.#object(name).delete({ ignoreNotFound: true }));
    } catch (error) {
      throw this.#failure("remove", name, error);
    }
  }

  async #metadataOf(name: string) {
    const reply = await this.#inTime(this.#object(name).getMetadata()).catch((error: unknown) => {
      if (hasCode(error, NOT_FOUND)) return undefined;
      throw this.#failure("read", name, error);
    });
    return reply?.[0];
  }

  /** Generation 0 stands for no object. */
  async #save(name: string, bytes: Uint8Array, ifGenerationMatch: number | string): Promise<boolean> {
    try {
      const saving = this.#object(name).save(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), {
        resumable: false,
        preconditionOpts: { ifGenerationMatch },
        // The server checks the digest before the object appears. The client would check after, and delete it.
        metadata: { md5Hash: md5Of(bytes) },
        validation: false,
      });
      await this.#inTime(saving);
      return true;
    } catch (error) {
      if (hasCode(error, PRECONDITION_FAILED)) return false;
      // The function's account may not overwrite, and nothing promises that the precondition is checked first.
      const mayBeTaken = ifGenerationMatch === 0 && hasCode(error, FORBIDDEN);
      if (mayBeTaken && (await this.#metadataOf(name).catch(() => undefined))) return false;
      throw this.#failure("write", name, error);
    }
  }

  /** The client itself waits for ever. */
  #inTime<Result>(call: Promise<Result>): Promise<Result> {
    return within(this.#timeoutMs, "no answer in time", call);
  }

  #object(name: string) {
    return this.#bucket.file(this.#prefix + name);
  }

  async #listing(prefix: string, delimiter?: string): Promise<{ names: string[]; folders: string[] }> {
    const names: string[] = [];
    const folders: string[] = [];
    // Page by page, because the client's own paging drops the folders.
    let query: GetFilesOptions | null = { prefix: this.#prefix + prefix, delimiter, autoPaginate: false };
    try {
      while (query) {
        const [objects, next, page]: [{ name: string }[], unknown, unknown] = await this.#inTime(
          this.#bucket.getFiles(query),
        );
        for (const { name } of objects) names.push(name.slice(this.#prefix.length));
        for (const name of (page as { prefixes?: string[] }).prefixes ?? [])
          folders.push(name.slice(this.#prefix.length));
        query = next as GetFilesOptions | null;
      }
    } catch (error) {
      throw this.#failure("list", prefix, error);
    }
    return { names, folders };
  }

  #failure(action: string, name: string, cause: unknown): Error {
    const message = hasCode(cause, NOT_FOUND)
      ? `There is no bucket ${this.#bucket.name}: make it, or choose other --files.`
      : `Cloud Storage could not ${action} ${this.uriOf(name)}: ${messageOf(cause)}`;
    return new Error(message, { cause });
  }
}

function md5Of(bytes: Uint8Array): string {
  return createHash("md5").update(bytes).digest("base64");
}

/** With a project and a client of its own, the library has nothing to ask a metadata server for. */
function withoutCredentials(apiEndpoint: string): StorageOptions {
  // The storage client declares the same class from an older release of the auth library.
  const authClient = new PassThroughClient() as unknown as StorageOptions["authClient"];
  return { apiEndpoint, projectId: "emulator", authClient };
}
