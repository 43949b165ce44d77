import { randomUUID } from "node:crypto";
import { mkdir, open, rm, type FileHandle } from "node:fs/promises";
import { join } from "node:path";

export interface Stretch {
  position: number;
  sizeBytes: number;
}

/** A file with no name, so that the system frees it however the process ends. It is made on first use. */
export class ScratchFile {
  sizeBytes = 0;
  readonly #folder: string;
  #file: Promise<FileHandle> | undefined;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Appends must not overlap. */
  async append(bytes: Uint8Array): Promise<Stretch> {
    const stretch = { position: this.sizeBytes, sizeBytes: bytes.length };
    await (await this.#open()).appendFile(bytes);
    this.sizeBytes += bytes.length;
    return stretch;
  }

  async read({ position, sizeBytes }: Stretch): Promise<Buffer> {
    const { buffer, bytesRead } = await (
      await this.#open()
    ).read(Buffer.allocUnsafe(sizeBytes), 0, sizeBytes, position);
    return buffer.subarray(0, bytesRead);
  }

  async close(): Promise<void> {
    await (await this.#file)?.close();
  }

  #open(): Promise<FileHandle> {
    return (this.#file ??= openNameless(this.#folder));
  }
}

async function openNameless(folder: string): Promise<FileHandle> {
  await mkdir(folder, { recursive: true });
  const path = join(folder, `.${randomUUID()}.scratch`);
  const file = await open(path, "ax+", 0o600);
  await rm(path, { force: true });
  return file;
}
