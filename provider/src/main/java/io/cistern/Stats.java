package io.cistern;

/**
 * What one cache, or a whole pool, had done and held at one moment. A pool's counts include those
 * of caches that have been closed. Only Cistern implements it, and a later release may add figures.
 */
public interface Stats {
  /** Returns the number of entries stored, new or replacing. */
  long puts();

  /** Returns the number of reads that found their key. */
  long hits();

  /** Returns how many of the {@link #hits} were served by a decoded copy on the heap. */
  long hotHits();

  /** Returns the number of reads that did not find their key. */
  long misses();

  /** Returns the number of entries dropped to make room, or by {@link ByteCache#evict}. */
  long evictions();

  /** Returns the number of entries dropped because their time was up. */
  long expirations();

  /** Returns the number of puts that could not be stored. */
  long refusals();

  /** Returns the number of entries held, among them any that have expired in the last moment. */
  long entries();

  /** Returns the bytes of the pool in use: keys, values, headers and index. */
  long poolBytes();

  /** Returns an estimate of the Java heap used for bookkeeping. */
  long heapBytes();

  /** Returns an estimate of the Java heap used for decoded copies of the values read most. */
  long hotBytes();

  /** Returns the number of separate stretches of free space in the pool, for a cache too. */
  long freeRuns();

  /** Returns the number of reads: hits and misses. */
  default long gets() {
    return hits() + misses();
  }

  /** Returns the share of reads that hit, from 0 to 1, or 0 before the first read. */
  default double hitRatio() {
    return hits() == 0 ? 0 : (double) hits() / gets();
  }
}
