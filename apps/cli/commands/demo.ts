import { countText } from "../../../libs/output/count-text.ts";
import type { Settings } from "../../../libs/settings/schema.ts";
import { runDemo } from "../../generator/demo.ts";
import { readDemoFlags, type GivenDemoFlags } from "../../generator/flags.ts";
import { note, print } from "../terminal.ts";

/** Checks the flags at once. A demo that fails later says so, and leaves the server running. */
export function prepareDemo(given: GivenDemoFlags, settings: Settings) {
  const flags = readDemoFlags(given);
  const stopper = new AbortController();
  let running = Promise.resolve();
  return {
    start(url: string): void {
      running = runDemo(url, flags, {
        settings,
        stop: stopper.signal,
        onWarning: note,
        onHistory: (events) => void print(`The demo's history is ready: ${countText(events)} events.\n`),
      });
    },
    stop(): Promise<void> {
      stopper.abort();
      return running;
    },
  };
}
