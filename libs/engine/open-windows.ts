import { entriesOfKind, type Changes, type Entries } from "./changes.ts";
import { OpenWindow, type Cell, type StepLayout } from "./open-window.ts";

interface Held<Window> {
  window: Window;
  savedChunks: number;
}

/**
 * Holds events until the horizon has passed their window. Nothing can come before them any more by then,
 * so sessions and windows are built in time order and never have to be merged or corrected.
 */
export class OpenWindows<Cells extends readonly Cell[], Step> {
  readonly #layout: StepLayout<Cells, Step>;
  readonly #held = new Map<number, Held<OpenWindow<Cells, Step>>>();
  #obsoleteKeys: string[] = [];

  constructor(layout: StepLayout<Cells, Step>, saved: Entries = new Map()) {
    this.#layout = layout;
    const chunks = Array.from(entriesOfKind(saved, layout.kind), ([rest, bytes]) => {
      const [startMs = 0, number = 0] = rest.split("/").map(Number);
      return { startMs, number, bytes };
    });
    for (const { startMs, bytes } of chunks.sort((a, b) => a.number - b.number)) {
      const held = this.#heldAt(startMs);
      held.window.restoreChunk(bytes);
      held.savedChunks++;
    }
  }

  add(startMs: number, timeMs: number, cells: Cells): void {
    this.#heldAt(startMs).window.add(timeMs, cells);
  }

  forEachStep(visit: (step: Step) => void): void {
    for (const { window } of this.#held.values()) window.forEachInTimeOrder(visit);
  }

  /** Removes the windows before the horizon, earliest first. */
  *close(horizonMs: number): Generator<[startMs: number, window: OpenWindow<Cells, Step>]> {
    const closing = [...this.#held].filter(([startMs]) => startMs < horizonMs).sort(([a], [b]) => a - b);
    for (const [startMs, { window, savedChunks }] of closing) {
      this.#held.delete(startMs);
      for (let number = 0; number < savedChunks; number++)
        this.#obsoleteKeys.push(this.#keyOf(startMs, number));
      yield [startMs, window];
    }
  }

  /** Removes some steps, and gives them in time order. All windows are saved anew, without those steps' values. */
  take(isTaken: (step: Step) => boolean): { startMs: number; step: Step; cells: Cells }[] {
    const taken: { startMs: number; step: Step; cells: Cells }[] = [];
    for (const [startMs, window] of this.close(Infinity)) {
      window.forEachInTimeOrder((step, timeMs, cells) => {
        if (isTaken(step)) taken.push({ startMs, step, cells: [...cells] as unknown as Cells });
        else this.add(startMs, timeMs, cells);
      });
    }
    return taken;
  }

  save(changes: Changes): void {
    for (const key of this.#obsoleteKeys) changes.set(key, null);
    this.#obsoleteKeys = [];
    for (const [startMs, held] of this.#held) {
      const chunk = held.window.takeChunk();
      if (chunk) changes.set(this.#keyOf(startMs, held.savedChunks++), chunk);
    }
  }

  #heldAt(startMs: number): Held<OpenWindow<Cells, Step>> {
    let held = this.#held.get(startMs);
    if (!held)
      this.#held.set(startMs, (held = { window: new OpenWindow(this.#layout, startMs), savedChunks: 0 }));
    return held;
  }

  #keyOf(startMs: number, number: number): string {
    return `${this.#layout.kind}/${startMs}/${number}`;
  }
}
