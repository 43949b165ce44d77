import { z } from "zod";
import { messageOf } from "../../errors/errors.ts";
import { DAY_MS } from "../../events/time.ts";
import { CutOffFile } from "../../readers/gzip.ts";
import { groupBy } from "../../tables/group-by.ts";
import { shortDigestOf } from "../digest.ts";
import type { Bookmark } from "../source.ts";
import type { ListedFile, Listing } from "./listing.ts";
import { isPackedName, originalOf, originalsAmong, type Original } from "./packed-copies.ts";
import { digestOfFile, MovedFile } from "./stretches.ts";

/** A file that is back within this is not read again. */
const REMEMBER_GONE_MS = DAY_MS;
/** A file that shrank may be in the middle of being saved again with more in it. */
const REWRITE_MS = 3000;
/** A system gives the inode of a deleted file to the next, time and again. */
const MAX_SUSPECTS = 2;

const fileNote = z.object({
  path: z.string(),
  inode: z.number(),
  sizeBytes: z.number(),
  modifiedMs: z.number(),
  digest: z.string(),
  /** Once it has been read to this size: the position of its last record, or null for none. */
  lastPosition: z.string().nullable().optional(),
  /** What it held before `--start-at latest`. */
  passedBytes: z.number().optional(),
  goneAtMs: z.number().optional(),
});
export type FileNote = z.infer<typeof fileNote>;

/** Knows each file as one lane, while it grows, is renamed or packed, or is replaced by a longer copy of itself. */
export class Catalog {
  readonly notes = new Map<string, FileNote>();
  readonly #root: string;
  readonly #shrankAtMs = new Map<string, number>();
  readonly #settleMs: number;
  /** By path, the packed copies whose originals are still there. */
  readonly #copies = new Map<string, ListedFile & Original>();
  #changes = new Map<string, FileNote | null>();

  constructor(
    { root, settleMs }: { root: string; settleMs: number },
    bookmarks: ReadonlyMap<string, Bookmark>,
  ) {
    this.#root = root;
    this.#settleMs = settleMs;
    for (const [lane, { note }] of bookmarks) this.notes.set(lane, fileNote.parse(note));
  }

  set(lane: string, note: FileNote | null): void {
    if (note) this.notes.set(lane, note);
    else this.notes.delete(lane);
    this.#changes.set(lane, note);
  }

  takeChanges(): Map<string, FileNote | null> {
    const changes = this.#changes;
    this.#changes = new Map();
    return changes;
  }

  /** Gives the lanes whose files are there as their notes say. */
  async update(
    { files, problem }: Listing,
    nowMs: number,
  ): Promise<{ present: Set<string>; problem?: string }> {
    const present = new Set<string>();
    const laneAt = new Map<string, string>();
    for (const [lane, note] of this.notes) if (note.goneAtMs === undefined) laneAt.set(note.path, lane);
    const settle = async (file: ListedFile, work: () => Promise<string | undefined>) => {
      const lane = await work().catch((error: unknown) => {
        if (!(error instanceof MovedFile)) problem ??= messageOf(error);
        return "";
      });
      if (lane) present.add(lane);
      return lane === undefined ? [file] : [];
    };

    const strangers: ListedFile[] = [];
    for (const file of files) {
      const lane = laneAt.get(file.path) ?? "";
      const note = this.notes.get(lane);
      if (!note) strangers.push(file);
      else if (isUnchanged(note, file)) present.add(lane);
      else if (!this.#mayBeRewritten(lane, note, file, nowMs))
        strangers.push(...(await settle(file, () => this.#continued([lane], file))));
    }
    const missing = [...this.notes].filter(([lane]) => !present.has(lane));
    if (strangers.length > 0) {
      const suspects = suspectsAmong(missing);
      const packed: ListedFile[] = [];
      for (const file of strangers) {
        const lanes = suspects(file).filter((lane) => !present.has(lane));
        const asNew = () => (isPackedName(file.path) ? undefined : this.#register(file));
        packed.push(...(await settle(file, async () => (await this.#continued(lanes, file)) ?? asNew())));
      }
      // Last, when it is known which of their originals are still there.
      const originals = originalsAmong(packed.length > 0 ? [...this.notes] : []);
      for (const file of packed)
        await settle(file, () => this.#placePacked(file, originals(file), present, nowMs));
    }
    const strangePaths = new Set(strangers.map((file) => file.path));
    for (const path of this.#copies.keys()) if (!strangePaths.has(path)) this.#copies.delete(path);
    // An empty folder may be a disk that is not mounted.
    const mayForget = files.length > 0 && problem === undefined;
    for (const [lane, note] of missing) {
      if (present.has(lane) || nowMs - (this.#shrankAtMs.get(lane) ?? -Infinity) < REWRITE_MS) continue;
      if (note.goneAtMs === undefined) this.set(lane, { ...note, goneAtMs: nowMs });
      else if (mayForget && nowMs - note.goneAtMs > REMEMBER_GONE_MS) this.set(lane, null);
    }
    return { present, problem };
  }

  #mayBeRewritten(lane: string, note: FileNote, file: ListedFile, nowMs: number): boolean {
    const sinceMs = this.#shrankAtMs.get(lane) ?? nowMs;
    const mayBe =
      file.inode === note.inode && file.sizeBytes < note.sizeBytes && nowMs - sinceMs < REWRITE_MS;
    if (mayBe) this.#shrankAtMs.set(lane, sinceMs);
    else this.#shrankAtMs.delete(lane);
    return mayBe;
  }

  /** The one of these lanes with whose content the file starts. */
  async #continued(lanes: readonly string[], file: ListedFile): Promise<string | undefined> {
    for (const lane of lanes) {
      const note = this.notes.get(lane);
      if (!note || file.sizeBytes < note.sizeBytes) continue;
      if ((await digestOfFile(this.#root, file, note.sizeBytes)) !== note.digest) continue;
      const growth = file.sizeBytes > note.sizeBytes && {
        digest: await digestOfFile(this.#root, file, file.sizeBytes),
        lastPosition: undefined,
      };
      this.set(lane, { ...note, ...file, ...growth, goneAtMs: undefined });
      return lane;
    }
    return undefined;
  }

  /** A copy takes over the lane of its original once that has gone. Gives no lane while it waits. */
  async #placePacked(
    file: ListedFile,
    suspects: [string, FileNote][],
    present: ReadonlySet<string>,
    nowMs: number,
  ): Promise<string> {
    const copy = this.#copies.get(file.path);
    if (copy && isUnchanged(copy, file) && present.has(copy.lane)) return "";
    const original = await originalOf(this.#root, file, suspects).catch((error: unknown) => {
      if (!(error instanceof CutOffFile)) throw error;
      return Math.abs(nowMs - file.modifiedMs) < this.#settleMs ? "unknown" : undefined;
    });
    if (original === "unknown") return "";
    const note = original && this.notes.get(original.lane);
    if (!note || (original.hasGrown && present.has(original.lane))) return this.#register(file);
    if (present.has(original.lane)) {
      this.#copies.set(file.path, { ...file, ...original });
      return "";
    }
    const digest = await digestOfFile(this.#root, file, file.sizeBytes);
    this.set(original.lane, {
      ...file,
      digest,
      lastPosition: original.hasGrown ? undefined : note.lastPosition,
    });
    return original.lane;
  }

  async #register(file: ListedFile): Promise<string> {
    const digest = await digestOfFile(this.#root, file, file.sizeBytes);
    let lane = shortDigestOf(`${file.path}\n${digest}\n${file.modifiedMs}`);
    while (this.notes.has(lane)) lane = shortDigestOf(lane);
    this.set(lane, { ...file, digest });
    return lane;
  }
}

function isUnchanged(note: ListedFile, { inode, sizeBytes, modifiedMs }: ListedFile): boolean {
  return note.inode === inode && note.sizeBytes === sizeBytes && note.modifiedMs === modifiedMs;
}

/** Which of the missing a file may be: one that was renamed, or one that is back. */
function suspectsAmong(missing: [string, FileNote][]): (file: ListedFile) => string[] {
  const byInode = groupBy(missing, ([, note]) => note.inode);
  const byPath = groupBy(missing, ([, note]) => note.path);
  return ({ path, inode }) =>
    [byInode.get(inode), byPath.get(path)].flatMap((found = []) =>
      found.slice(-MAX_SUSPECTS).map(([lane]) => lane),
    );
}
