package io.cistern.internal.engine.state;

import io.cistern.Stats;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.support.FastCounter;

/** What a cache has done. The plain fields are guarded by the pool's lock. */
public final class Counters {
  private static final int AGES_AVERAGED = 16;

  /** The hits that were read from the pool. */
  public final FastCounter hits = new FastCounter();

  public final FastCounter hotHits = new FastCounter();
  public final FastCounter misses = new FastCounter();
  public final FastCounter puts = new FastCounter();

  public long refusals;
  private long evictions;
  private long expirations;

  /** A moving average of the milliseconds that evicted entries had lain in their queue, or -1. */
  private long evictedAfter = -1;

  /**
   * Returns whether the age of the next single victim is wanted. Each costs a reading of the clock.
   */
  public boolean wantsAge() {
    return evictions < AGES_AVERAGED || evictions % AGES_AVERAGED == 0;
  }

  public void noteEvictedAfter(long millis) {
    evictedAfter =
        evictedAfter < 0
            ? millis
            : Math.round(evictedAfter + (millis - evictedAfter) / (double) AGES_AVERAGED);
  }

  public void countDepartures(Cause cause, long number) {
    if (cause == Cause.EVICTED) {
      evictions += number;
    } else {
      expirations += number;
    }
  }

  public long departures() {
    return evictions + expirations;
  }

  /** Returns the counts of a cache that holds nothing. */
  public Stats toStats() {
    return toStats(0, 0, 0, 0, 0);
  }

  public Stats toStats(long entries, long poolBytes, long heapBytes, long freeRuns, long hotBytes) {
    long hot = hotHits.sum();
    return new StatsSnapshot(
        puts.sum(),
        hits.sum() + hot,
        misses.sum(),
        evictions,
        expirations,
        refusals,
        entries,
        poolBytes,
        heapBytes,
        freeRuns,
        hot,
        hotBytes,
        evictedAfter);
  }
}
