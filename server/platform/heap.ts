import { constants, type NodeGCPerformanceDetail, PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, getHeapStatistics } from "node:v8";
import { measureMemory } from "node:vm";
import type { Cancel } from "./timer.ts";

/** What the memory budget needs to know of the heap. Tests bring one of their own. */
export interface Heap {
  /** The bytes in use now, garbage included. */
  size(): number;
  /** Tells the size after each full collection, when little of it is garbage. */
  watch(onCollected: (bytes: number) => void): Cancel;
  /** Asks for a full collection, which may come later or not at all. */
  collect(): void;
}

const MIN_REST_MS = 1000;
/** Collections that were asked for are under way for about a tenth of the time at most. */
const REST_PER_MS = 10;

let restsUntil = 0;

export const realHeap: Heap = {
  size: () => getHeapStatistics().used_heap_size,

  watch(onCollected) {
    const observer = new PerformanceObserver((list) => {
      const kinds = list.getEntries().map((entry) => (entry as { detail?: NodeGCPerformanceDetail }).detail?.kind);
      if (kinds.includes(constants.NODE_PERFORMANCE_GC_MAJOR)) onCollected(oldObjectBytes());
    });
    observer.observe({ entryTypes: ["gc"] });
    return () => observer.disconnect();
  },

  collect() {
    const startedAt = performance.now();
    if (startedAt < restsUntil) return;
    restsUntil = Number.POSITIVE_INFINITY;
    const rest = () => {
      const now = performance.now();
      restsUntil = now + Math.max(MIN_REST_MS, (now - startedAt) * REST_PER_MS);
    };
    // This is Node's only way to start a collection that needs no flag and does not stop the process while it marks.
    measureMemory({ execution: "eager" }).then(rest, rest);
  },
};

/** The news of a collection comes a little late, and the young objects made since are mostly garbage. */
function oldObjectBytes(): number {
  const spaces = getHeapSpaceStatistics().filter(({ space_name }) => !space_name.startsWith("new_"));
  return spaces.reduce((sum, space) => sum + space.space_used_size, 0);
}

/** V8's own figure includes the room for young objects, which is a large part of a heap that a flag has made small. */
export function heapLimit(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(" ");
  const megabytes = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1]);
  return Math.min(getHeapStatistics().heap_size_limit, megabytes * 2 ** 20 || Number.POSITIVE_INFINITY);
}
