package io.cistern.internal.engine;

import io.cistern.Stats;
import io.cistern.internal.engine.Departure.Cause;

/** What a cache has done. The plain fields are guarded by the pool's lock. */
final class Counters {
  final Tally hits = new Tally();
  final Tally misses = new Tally();
  final Tally overwrites = new Tally();
  long placements;
  long refusals;
  private long evictions;
  private long expirations;

  void countDeparture(Cause cause) {
    if (cause == Cause.EVICTED) {
      evictions++;
    } else {
      expirations++;
    }
  }

  Stats toStats(long entries, long poolBytes, long heapBytes, long freeRuns) {
    return new StatsSnapshot(
        placements + overwrites.sum(),
        hits.sum(),
        misses.sum(),
        evictions,
        expirations,
        refusals,
        entries,
        poolBytes,
        heapBytes,
        freeRuns);
  }

  /** Returns the counts of two together, and what the second holds. */
  static Stats add(Stats earlier, Stats present) {
    return new StatsSnapshot(
        earlier.puts() + present.puts(),
        earlier.hits() + present.hits(),
        earlier.misses() + present.misses(),
        earlier.evictions() + present.evictions(),
        earlier.expirations() + present.expirations(),
        earlier.refusals() + present.refusals(),
        present.entries(),
        present.poolBytes(),
        present.heapBytes(),
        present.freeRuns());
  }
}
