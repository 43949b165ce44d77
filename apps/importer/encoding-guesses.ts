import { counted } from "../../libs/output/count-text.ts";

/** Western words have few letters past ASCII in a row. Other scripts have nothing else. */
const FOREIGN_RUN_CHARS = 4;

/** The text of one file that was not UTF-8. */
export class EncodingGuesses {
  #count = 0;
  #foreign = 0;
  #example = "";

  add(guess: string): void {
    this.#count++;
    if (guess.length >= FOREIGN_RUN_CHARS) this.#foreign++;
    if (guess.length > this.#example.length) this.#example = guess.slice(0, 20);
  }

  /** A few damaged bytes in a large file are repaired, and never stop it. */
  isOtherScript(records: number): boolean {
    return this.#foreign >= Math.max(3, this.#count / 2, records / 100);
  }

  get description(): string | undefined {
    if (this.#count === 0) return undefined;
    return `is not UTF-8 in ${counted(this.#count, "place")}, where Windows-1252 gives text such as "${this.#example}"`;
  }
}
