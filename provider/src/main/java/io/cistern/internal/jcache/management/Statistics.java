package io.cistern.internal.jcache.management;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.internal.support.FastCounter;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongSupplier;
import javax.cache.management.CacheStatisticsMXBean;

/**
 * The standard's statistics of one cache. Counts are exact. Times are sampled, because two readings
 * of the clock cost a good part of a hit.
 */
public final class Statistics implements CacheStatisticsMXBean {
  public final Timer getTimer = new Timer();
  public final Timer putTimer = new Timer();
  public final Timer removeTimer = new Timer();
  public final LoadTimes loads = new LoadTimes();

  private final FastCounter hits = new FastCounter();
  private final FastCounter misses = new FastCounter();
  private final FastCounter puts = new FastCounter();
  private final FastCounter removals = new FastCounter();
  private final FastCounter drops = new FastCounter();

  // The store counts evictions always, also where no code of this layer sees them.
  private final LongSupplier storeEvictions;

  @GuardedBy("this")
  private long earlierEvictions;

  @GuardedBy("this")
  private long storeEvictionsAtStart;

  private volatile boolean enabled;

  public Statistics(LongSupplier storeEvictions) {
    this.storeEvictions = storeEvictions;
  }

  public boolean isEnabled() {
    return enabled;
  }

  public synchronized void setEnabled(boolean enabled) {
    earlierEvictions = evictions();
    storeEvictionsAtStart = storeEvictions.getAsLong();
    this.enabled = enabled;
  }

  public void countLookup(boolean hit) {
    count(hit ? hits : misses);
  }

  public void countPut() {
    count(puts);
  }

  public void countRemoval() {
    count(removals);
  }

  /** Counts, as an eviction, an entry that was dropped because it did not fit. */
  public void countDrop() {
    count(drops);
  }

  @Override
  public synchronized void clear() {
    hits.reset();
    misses.reset();
    puts.reset();
    removals.reset();
    drops.reset();
    getTimer.reset();
    putTimer.reset();
    removeTimer.reset();
    earlierEvictions = 0;
    storeEvictionsAtStart = storeEvictions.getAsLong();
  }

  @Override
  public long getCacheHits() {
    return hits.sum();
  }

  @Override
  public float getCacheHitPercentage() {
    return percentage(getCacheHits(), getCacheMisses());
  }

  @Override
  public long getCacheMisses() {
    return misses.sum();
  }

  @Override
  public float getCacheMissPercentage() {
    return percentage(getCacheMisses(), getCacheHits());
  }

  @Override
  public long getCacheGets() {
    return getCacheHits() + getCacheMisses();
  }

  @Override
  public long getCachePuts() {
    return puts.sum();
  }

  @Override
  public long getCacheRemovals() {
    return removals.sum();
  }

  @Override
  public long getCacheEvictions() {
    return evictions() + drops.sum();
  }

  @Override
  public float getAverageGetTime() {
    return getTimer.meanMicros();
  }

  @Override
  public float getAveragePutTime() {
    return putTimer.meanMicros();
  }

  @Override
  public float getAverageRemoveTime() {
    return removeTimer.meanMicros();
  }

  private synchronized long evictions() {
    return earlierEvictions + (enabled ? storeEvictions.getAsLong() - storeEvictionsAtStart : 0);
  }

  private void count(FastCounter counter) {
    if (enabled) {
      counter.increment();
    }
  }

  private static float percentage(long part, long rest) {
    return part == 0 ? 0 : (float) (100.0 * part / (part + rest));
  }

  /** The mean time of one kind of operation: of the first, and then of one in 64. */
  public final class Timer {
    private static final long UNTIMED = Long.MIN_VALUE;
    private static final int SAMPLE_MASK = 63;

    private final LongAdder nanos = new LongAdder();
    private final LongAdder samples = new LongAdder();
    private volatile boolean sampled;

    /** Returns what {@link #stop} needs. */
    public long start() {
      return enabled && (!sampled || (ThreadLocalRandom.current().nextInt() & SAMPLE_MASK) == 0)
          ? System.nanoTime()
          : UNTIMED;
    }

    public void stop(long start, int operations) {
      if (start != UNTIMED && operations > 0) {
        nanos.add(System.nanoTime() - start);
        samples.add(operations);
        if (!sampled) {
          sampled = true;
        }
      }
    }

    private float meanMicros() {
      long count = samples.sum();
      return count == 0 ? 0 : (float) (nanos.sum() / 1000.0 / count);
    }

    private void reset() {
      sampled = false;
      nanos.reset();
      samples.reset();
    }
  }
}
