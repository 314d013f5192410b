package io.cistern.internal.engine.state;

import io.cistern.Stats;

/** The figures of {@link Stats}, kept out of the public API so that more can be added. */
public record StatsSnapshot(
    long puts,
    long hits,
    long misses,
    long evictions,
    long expirations,
    long refusals,
    long entries,
    long poolBytes,
    long heapBytes,
    long freeRuns,
    long hotHits,
    long hotBytes,
    long evictedAfterMillis)
    implements Stats {
  /** Creates the figures of a store that does not know the age of what it evicts. */
  public StatsSnapshot(
      long puts,
      long hits,
      long misses,
      long evictions,
      long expirations,
      long refusals,
      long entries,
      long poolBytes,
      long heapBytes,
      long freeRuns,
      long hotHits,
      long hotBytes) {
    this(
        puts,
        hits,
        misses,
        evictions,
        expirations,
        refusals,
        entries,
        poolBytes,
        heapBytes,
        freeRuns,
        hotHits,
        hotBytes,
        -1);
  }

  /** Returns for how long evicted entries have lately lain unused in their queue, or -1. */
  public static long evictedAfterMillis(Stats stats) {
    return ((StatsSnapshot) stats).evictedAfterMillis;
  }

  /** Returns the figures of two stores together. */
  public static Stats sum(Stats one, Stats other) {
    return new StatsSnapshot(
        one.puts() + other.puts(),
        one.hits() + other.hits(),
        one.misses() + other.misses(),
        one.evictions() + other.evictions(),
        one.expirations() + other.expirations(),
        one.refusals() + other.refusals(),
        one.entries() + other.entries(),
        one.poolBytes() + other.poolBytes(),
        one.heapBytes() + other.heapBytes(),
        one.freeRuns() + other.freeRuns(),
        one.hotHits() + other.hotHits(),
        one.hotBytes() + other.hotBytes(),
        Math.max(evictedAfterMillis(one), evictedAfterMillis(other)));
  }
}
