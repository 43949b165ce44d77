/** A store of whole files. Names are paths with `/`. */
export interface Files {
  /** The file appears whole and durable, or not at all. False when the name is taken, which changes nothing. */
  create(name: string, bytes: Uint8Array): Promise<boolean>;
  /**
   * Puts `bytes` in the place of `expected` in one step, and the old bytes go. False, with nothing changed, when the
   * file is missing or holds something else, and possibly when a rival got in the way: so read it again. A `remove`
   * at the same moment may be undone.
   */
  replace(name: string, expected: Uint8Array, bytes: Uint8Array): Promise<boolean>;
  read(name: string): Promise<Buffer | undefined>;
  /** By the store's own clock. Nothing for a file that is not there. */
  writtenAtMs(name: string): Promise<number | undefined>;
  /** The names that start with `prefix`, sorted. */
  list(prefix: string): Promise<string[]>;
  /** The folders right inside `folder`, which ends in `/`, sorted. Costs nothing for the files in them. */
  folders(folder: string): Promise<string[]>;
  /** Where another program finds the file, whether or not it exists. */
  uriOf(name: string): string;
  /** Harmless for a file that is not there. */
  remove(name: string): Promise<void>;
  /** Only where a write that was cut short leaves one. Harmless to a write that is still going on. */
  removeDrafts?(beforeMs: number): Promise<void>;
}
