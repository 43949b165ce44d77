import { sample, type Sample } from "./sample.ts";

export function sourceSamples(
  source: string,
  run: { isFailing: boolean; lagMs(): number | undefined },
): Sample[] {
  const lagMs = run.lagMs();
  return [
    sample("tidemark_source_failing", { source }, Number(run.isFailing)),
    ...(lagMs === undefined ? [] : [sample("tidemark_source_lag_seconds", { source }, lagMs / 1000)]),
  ];
}
