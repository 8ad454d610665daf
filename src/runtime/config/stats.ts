/** What a machine has done so far. */
export interface Stats {
  /** Local and atomic mappings made, with or without a slot, the helpers' own included. */
  localMaps: number;
  pageTableWrites: number;
  /** Invalidations of one address on one CPU. */
  localTlbFlushes: number;
  /** Flushes that interrupt every CPU. */
  globalTlbFlushes: number;
  poolLockAcquisitions: number;
  poolSweeps: number;
  /** Times that a task went to sleep, for any reason. */
  sleeps: number;
  migrations: number;
  interrupts: number;
  /** Faults on user pages that were served. */
  pageFaults: number;
  /** Data-cache flushes asked for. They cost nothing on x86. */
  cacheFlushes: number;
  /** Calls of `kmap()` and `kmap_atomic()`. */
  deprecatedCalls: number;
}

export function createStats(): Stats {
  return {
    localMaps: 0,
    pageTableWrites: 0,
    localTlbFlushes: 0,
    globalTlbFlushes: 0,
    poolLockAcquisitions: 0,
    poolSweeps: 0,
    sleeps: 0,
    migrations: 0,
    interrupts: 0,
    pageFaults: 0,
    cacheFlushes: 0,
    deprecatedCalls: 0,
  };
}
