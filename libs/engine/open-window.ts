import { withRoom } from "../bytes/with-room.ts";
import { fromJsonBytes, toJsonBytes } from "./changes.ts";

export type Cell = string | number | boolean | null;

/** How one kind of step is held and saved. */
export interface StepLayout<Cells extends readonly Cell[], Step> {
  /** Starts its keys in the state. */
  kind: string;
  cells: Cells["length"];
  stepOf: (timeMs: number, cells: Cells) => Step;
}

const WORD_BYTES = 4;

/**
 * The events of one window. Each distinct value is held once and a step is a row of numbers,
 * so a large window is small in memory and costs the garbage collector almost nothing.
 */
export class OpenWindow<Cells extends readonly Cell[], Step> {
  readonly #layout: StepLayout<Cells, Step>;
  readonly #startMs: number;
  readonly #values: Cell[] = [null];
  /** One for each cell, so that a cell with few values is looked up in a small map. Only saves room, so is not restored. */
  readonly #codes: Map<Cell, number>[] = [];
  /** For each step its time within the window, and then the code of each cell. */
  #words = new Uint32Array(64);
  #length = 0;
  #saved = { values: 1, length: 0 };

  constructor(layout: StepLayout<Cells, Step>, startMs: number) {
    this.#layout = layout;
    this.#startMs = startMs;
  }

  add(timeMs: number, cells: Cells): void {
    const width = 1 + cells.length;
    const at = this.#grow(width);
    const words = this.#words;
    words[at] = timeMs - this.#startMs;
    for (let n = 0; n < cells.length; n++) {
      const value = cells[n] ?? null;
      if (value === null) continue;
      // Most cells are what they were a step ago, and comparing is cheaper than looking up.
      const previousCode = at > 0 ? (words[at - width + 1 + n] ?? 0) : 0;
      words[at + 1 + n] = this.#values[previousCode] === value ? previousCode : this.#codeOf(n, value);
    }
  }

  /** Equal times keep their order of arrival. `cells` is overwritten for the next step. */
  forEachInTimeOrder(visit: (step: Step, timeMs: number, cells: Cells) => void): void {
    const [words, values] = [this.#words, this.#values];
    const { stepOf } = this.#layout;
    const width = 1 + this.#layout.cells;
    // With the time as its high half and the place as its low half, a step sorts with no comparer.
    const keys = new BigUint64Array(this.#length / width);
    const halves = new Uint32Array(keys.buffer);
    for (let place = 0; place < keys.length; place++) {
      halves[2 * place] = place;
      halves[2 * place + 1] = words[place * width] ?? 0;
    }
    keys.sort();

    const cells = new Array<Cell>(width - 1).fill(null);
    for (let rank = 0; rank < keys.length; rank++) {
      const at = (halves[2 * rank] ?? 0) * width;
      for (let n = 0; n < cells.length; n++) cells[n] = values[words[at + 1 + n] ?? 0] ?? null;
      const timeMs = this.#startMs + (words[at] ?? 0);
      visit(stepOf(timeMs, cells as unknown as Cells), timeMs, cells as unknown as Cells);
    }
  }

  /** What was added since the last chunk: a count of words, those words (little-endian), and the new values as JSON. */
  takeChunk(): Uint8Array | undefined {
    const words = this.#words.subarray(this.#saved.length, this.#length);
    if (words.length === 0) return undefined;
    const values = this.#values.slice(this.#saved.values);
    this.#markSaved();
    return Buffer.concat([bytesOf(Uint32Array.of(words.length)), bytesOf(words), toJsonBytes(values)]);
  }

  /** Chunks must come in the order in which they were taken. */
  restoreChunk(chunk: Uint8Array): void {
    const length = new DataView(chunk.buffer, chunk.byteOffset).getUint32(0, true);
    const valuesAt = (1 + length) * WORD_BYTES;
    const at = this.#grow(length);
    bytesOf(this.#words).set(chunk.subarray(WORD_BYTES, valuesAt), at * WORD_BYTES);
    for (const value of fromJsonBytes(chunk.subarray(valuesAt)) as Cell[]) this.#values.push(value);
    this.#markSaved();
  }

  #markSaved(): void {
    this.#saved = { values: this.#values.length, length: this.#length };
  }

  #codeOf(cell: number, value: Cell): number {
    const codes = (this.#codes[cell] ??= new Map());
    let code = codes.get(value);
    if (code === undefined) codes.set(value, (code = this.#values.push(value) - 1));
    return code;
  }

  /** Gives the place of the new words, which are zero. */
  #grow(count: number): number {
    const at = this.#length;
    this.#length += count;
    this.#words = withRoom(this.#words, this.#length);
    return at;
  }
}

function bytesOf(words: Uint32Array): Uint8Array {
  return new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
}
