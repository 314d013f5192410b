package io.cistern;

/**
 * How a full pool chooses what to drop. One order covers all the pool's caches. A later release may
 * add constants.
 */
public enum Eviction {
  /** Weighs recency against reuse and follows the workload. A hit takes no lock. The default. */
  ADAPTIVE,

  /**
   * Drops the least recently used entry. The order is exact for one thread; a hit that finds the
   * pool busy with another thread does not wait, and leaves its entry where it is.
   */
  LRU,

  /** Drops nothing: a put that does not fit throws {@link PoolFullException}. */
  NONE
}
