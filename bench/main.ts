// Every side of a comparison runs in the same round, on the same input. Outputs are checked before times count.
import { mkdtemp, rm } from "node:fs/promises";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { compareApi } from "./api.ts";
import { compareHelp, printIdleCost } from "./at-rest.ts";
import { printUnitCosts } from "./cluster.ts";
import { printDumpCosts } from "./dump.ts";
import { compareFlask } from "./flask.ts";
import { compareGenerate } from "./generate.ts";
import { compareImport } from "./import.ts";
import { printLatency } from "./latency.ts";
import { compareWithRiver } from "./model.ts";
import { readOptions, type Options } from "./options.ts";
import { printOverload } from "./overload.ts";
import { printScaling } from "./scale.ts";
import { soak } from "./soak.ts";
import { printSustainedRate } from "./sustained.ts";
import { printViewTimes } from "./views.ts";
import { compareSpark, compareWorker } from "./worker.ts";

const BENCHMARKS: Record<string, (options: Options) => Promise<void>> = {
  worker: compareWorker,
  spark: compareSpark,
  scale: printScaling,
  flask: compareFlask,
  api: (options) => compareApi(options, 1),
  batches: (options) => compareApi(options, 50),
  sustained: printSustainedRate,
  latency: printLatency,
  overload: printOverload,
  idle: printIdleCost,
  soak,
  help: compareHelp,
  import: compareImport,
  shuffled: (options) => compareImport(options, { isShuffled: true }),
  generate: compareGenerate,
  cluster: printUnitCosts,
  model: ({ folder, isQuick }) => compareWithRiver(folder, isQuick),
  dump: ({ folder, isQuick }) => printDumpCosts(folder, isQuick),
  views: ({ folder, isQuick, keep }) => printViewTimes(folder, isQuick, keep),
};
/** These need no service. */
const BY_DEFAULT = [
  "api",
  "batches",
  "sustained",
  "latency",
  "overload",
  "idle",
  "help",
  "import",
  "generate",
];

const { names, ...options } = readOptions();
const chosen = (names.length > 0 ? names : BY_DEFAULT).map((name) => {
  const benchmark = BENCHMARKS[name];
  if (benchmark) return benchmark;
  throw new Error(`There is no benchmark ${name}. There are: ${Object.keys(BENCHMARKS).join(", ")}.`);
});

console.log(
  `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model ?? "an unknown CPU"}`,
);
console.log(
  `Median and range of ${options.rounds} round(s).${options.isQuick ? " Too short to mean anything." : ""}`,
);
for (const benchmark of chosen) {
  const folder = await mkdtemp(join(tmpdir(), "tidemark-bench-"));
  const startMs = performance.now();
  await benchmark({ ...options, folder }).finally(() => rm(folder, { recursive: true, force: true }));
  console.log(`  That took ${Math.round((performance.now() - startMs) / 1000)} s.`);
}
