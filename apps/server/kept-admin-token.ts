import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { createFile } from "../../libs/files/disk.ts";

export const ADMIN_TOKEN_NAME = "admin-token";

export async function keptAdminToken(folder: string): Promise<string> {
  const path = join(folder, ADMIN_TOKEN_NAME);
  // Only if it is missing, so that a server starts on a full disk.
  if (!existsSync(path))
    await createFile(path, `${randomBytes(24).toString("base64url")}\n`, { mode: 0o600 });
  const token = (await readFile(path, "utf8")).trim();
  if (token === "") throw new Error(`${path} is empty: delete it to get a new admin token.`);
  return token;
}
