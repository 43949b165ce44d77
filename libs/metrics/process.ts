// What Node and the operating system know of this process.
import { readdir, readFile, statfs } from "node:fs/promises";
import { getHeapStatistics } from "node:v8";
import { sample, type Sample } from "./sample.ts";

/** Each thread has a heap of its own. */
export function heapSamples(): Sample[] {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return [
    sample("nodejs_heap_size_used_bytes", {}, used_heap_size),
    sample("nodejs_external_memory_bytes", {}, external_memory),
  ];
}

export async function processSamples(): Promise<Sample[]> {
  const { user, system } = process.cpuUsage();
  return [
    sample("process_cpu_seconds_total", {}, (user + system) / 1e6),
    sample("process_start_time_seconds", {}, Math.round(performance.timeOrigin / 1000)),
    sample("process_resident_memory_bytes", {}, process.memoryUsage.rss()),
    ...(process.platform === "linux" ? await handleSamples() : []),
  ];
}

export async function diskSamples(folder: string): Promise<Sample[]> {
  const { bavail, blocks, bsize } = await statfs(folder);
  return [
    sample("tidemark_disk_free_bytes", {}, bavail * bsize),
    sample("tidemark_disk_size_bytes", {}, blocks * bsize),
  ];
}

async function handleSamples(): Promise<Sample[]> {
  const limit = /^Max open files\s+(\d+)/m.exec(await readFile("/proc/self/limits", "utf8"))?.[1];
  return [
    sample("process_open_fds", {}, (await readdir("/proc/self/fd")).length),
    sample("process_threads", {}, (await readdir("/proc/self/task")).length),
    ...(limit ? [sample("process_max_fds", {}, Number(limit))] : []),
  ];
}
