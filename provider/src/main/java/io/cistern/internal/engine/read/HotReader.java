package io.cistern.internal.engine.read;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.forecast.SampledCache;
import io.cistern.internal.engine.hot.HotCopy;
import io.cistern.internal.engine.hot.HotTable;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;
import org.jspecify.annotations.Nullable;

/**
 * Serves hits from one cache's hot copies, and leaves each entry as a read of it would have.
 *
 * <p>Most reads of a popular entry write nothing, since its hits are at their maximum. A hot hit
 * goes to the entry only when one would: after the eviction order has taken a hit away, once a
 * millisecond for a time to idle, and always under {@code LRU}.
 */
public final class HotReader {
  private final PoolState pool;
  private final CacheState cache;
  private final HotTable table;
  private final SampledCache sample;
  private final Entries entries;
  private final HitRecorder hits;

  public HotReader(PoolState pool, CacheState cache, HitRecorder hits) {
    this.pool = pool;
    this.cache = cache;
    this.hits = hits;
    table = cache.hot;
    sample = cache.sample;
    entries = pool.entries;
  }

  public HotTable table() {
    return table;
  }

  /**
   * Returns a copy's value as a use of its entry and counts a hit, or returns null if the pool has
   * to be asked.
   */
  public @Nullable Object use(HotCopy copy, long idleMillis) {
    Object value = copy.value();
    if (value == null || !(isAsAUseLeavesIt(copy, idleMillis) || useEntry(copy, idleMillis))) {
      return null;
    }
    table.touch(copy);
    sample.count(cache.counters.hotHits, copy.hash());
    if (sample.samples(copy.hash()) && copy.settledInSample != sample.version()) {
      tellForecast(copy, idleMillis);
    }
    return value;
  }

  /**
   * In a pool of few keys most are sampled, and finding one there costs half as much as its hit.
   */
  private void tellForecast(HotCopy copy, long idleMillis) {
    int version = sample.version();
    if (sample.isSettledWithoutDeadline(copy.hash())) {
      copy.settledInSample = version;
    } else if (!sample.isSettled(copy.hash(), idleMillis)) {
      sample.hit(copy.hash(), SampledCache.UNKNOWN_SIZE, idleMillis);
    }
  }

  private boolean isAsAUseLeavesIt(HotCopy copy, long idleMillis) {
    if (!copy.isSettled()) {
      return false;
    }
    long deadline = copy.deadline();
    long now = pool.nowIfTimed(deadline);
    return now < 0 || (idleMillis == 0 ? deadline > now : deadline - now == idleMillis);
  }

  /** Records a use in the copy's entry. Returns false if that is gone, or its life is to be cut. */
  private boolean useEntry(HotCopy copy, long idleMillis) {
    int hash = copy.hash();
    int ticket = pool.memory.enter();
    long version = cache.stripes.lock(hash);
    try {
      if (copy.value() == null || cache.isClosed()) {
        return false;
      }
      long entry = entryOf(copy);
      long deadline = entries.deadline(entry);
      long now = pool.nowIfTimed(deadline);
      if (deadline <= now || (idleMillis != 0 && now >= 0 && deadline - now > idleMillis)) {
        return false;
      }
      hits.recordHotUse(entry, hash, version, idleMillis, now);
      describe(entry, copy);
      return true;
    } finally {
      cache.stripes.unlockUnchanged(hash);
      pool.memory.exit(ticket);
    }
  }

  /** Adds a copy to the table, if its entry still has the bytes that the value was decoded from. */
  public void keep(HotCopy copy, Object value, Probe read, byte[] bytes, long nomination) {
    int ticket = pool.memory.enter();
    cache.stripes.lock(copy.hash());
    try {
      if (cache.isClosed()) {
        return;
      }
      long entry = entryOf(copy);
      if (pool.isLive(entry)
          && !Deadlines.isHold(entries.deadline(entry))
          && entries.has(entry, Entries.RAW) == read.isRaw()
          && entries.hasValue(entry, bytes, read.valueLength())) {
        table.add(copy, value, nomination);
        describe(entry, copy);
      }
    } finally {
      cache.stripes.unlockUnchanged(copy.hash());
      pool.memory.exit(ticket);
    }
  }

  private void describe(long entry, HotCopy copy) {
    copy.settle(entries.deadline(entry));
    // The eviction order takes hits without the stripe, so they are looked at after settling.
    if (hits.wantsMore(entry)) {
      copy.unsettle();
    }
  }

  private long entryOf(HotCopy copy) {
    return cache.index.find(copy.hash(), copy.keyBytes(), copy.keyBytes().length);
  }
}
