import { sample, type Sample } from "./sample.ts";

/** Only the worker whose turn it is to read the source knows its lag. */
export function sourceSamples(source: string, lagMs: number | undefined): Sample[] {
  return lagMs === undefined ? [] : [sample("tidemark_source_lag_seconds", { source }, lagMs / 1000)];
}
