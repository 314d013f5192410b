package io.cistern.internal.engine;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.forecast.SampledCache;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;

/**
 * Counts one cache's reads, and tells the forecast of the requests that it samples, with what their
 * entries cost.
 */
final class Sampling {
  /**
   * What an entry takes beside its header, key and value: its part of the index and the ghosts, and
   * padding.
   */
  private static final int OVERHEAD = 17;

  private static final int PACKED_HEADER = 10;
  private static final int PACKED_DEADLINE = 10;

  final SampledCache sample;
  private final CacheState cache;
  private final int trailerBytes;
  private final int unit;

  Sampling(PoolState pool, CacheState cache) {
    this.cache = cache;
    sample = cache.sample;
    trailerBytes = pool.entries.trailerBytes;
    unit = pool.memory.unit();
  }

  void hit(int hash, long keyAndValue, long idleMillis) {
    sample.count(cache.counters.hits, hash);
    if (sample.samples(hash) && !sample.isSettled(hash, idleMillis)) {
      sample.hit(hash, costOf(keyAndValue, Deadlines.NEVER), idleMillis);
    }
  }

  void miss(int hash) {
    sample.count(cache.counters.misses, hash);
    if (sample.samples(hash)) {
      sample.miss(hash);
    }
  }

  void put(Probe key, Payload value) {
    if (sample.samples(key.hash())) {
      long deadline = value.deadlineIfNew();
      int cost = costOf((long) key.keyLength() + value.length(), deadline);
      sample.put(key.hash(), cost, deadline, value.deadlineIfPresent() == Deadlines.KEEP);
    }
  }

  void retime(int hash, long deadline) {
    if (sample.samples(hash)) {
      sample.retime(hash, deadline);
    }
  }

  void remove(int hash) {
    if (sample.samples(hash)) {
      sample.remove(hash);
    }
  }

  private int costOf(long keyAndValue, long deadline) {
    int header =
        keyAndValue < cache.packing.maxEntrySize
            ? PACKED_HEADER + (deadline == Deadlines.NEVER ? 0 : PACKED_DEADLINE)
            : Entries.singleHeaderLength(deadline == Deadlines.NEVER ? 0 : Entries.TIMED);
    return (int)
        Math.min(
            Integer.MAX_VALUE,
            keyAndValue + header + trailerBytes + OVERHEAD + (unit - Long.BYTES) / 2);
  }
}
