package io.cistern.internal.engine.forecast;

import static io.cistern.internal.engine.forecast.SampledKeys.NONE;

import io.cistern.internal.engine.entry.Deadlines;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * Replays the requests for the sampled keys in a {@link MiniaturePool} of each size, and counts
 * their misses. It needs the forecaster's lock.
 *
 * <p>The application only answers the real pool's misses. So a miniature that misses where the real
 * pool hit loads the entry by itself, and one that hits where the real pool missed ignores the put
 * that follows.
 */
final class Simulation {
  /** From a quarter to four times the pool's size, in steps of the square root of two. */
  static final int SIZES = 9;

  /** The part of a pool that is not headroom, dead bytes or open extents. */
  private static final double USABLE = 0.97;

  /** The largest miniature and its ghosts know this many keys for each entry of the real pool. */
  private static final int KEYS_PER_ENTRY = 10;

  /** Requests may cover few of the keys that would fit, so the rate may start this much higher. */
  private static final int OPTIMISM = 4;

  private static final double THINNING = 0.8;
  private static final int KEYS_FOR_A_MEAN = 64;

  /** A sweep must free this part of the rows, and comes only after as many additions. */
  private static final int SWEEP_PART = 8;

  final SampledKeys keys = new SampledKeys(SIZES);

  /** The misses of the whole pool at each size, as the sample estimates them. */
  final double[] misses = new double[SIZES];

  /**
   * A key is sampled if {@link #rankOf} it is below this, out of 2<sup>32</sup>. A racy read will
   * do.
   */
  long threshold = 1L << Integer.SIZE;

  private final MiniaturePool[] pools = new MiniaturePool[SIZES];
  final CacheGroups groups = new CacheGroups(pools);
  private long poolSize;
  private long keyBytes;
  private long earliestDeadline = Deadlines.NEVER;
  private int changesSinceSweep;

  Simulation(long poolSize, boolean adaptive) {
    Arrays.setAll(pools, i -> new MiniaturePool(keys, i, SIZES, adaptive));
    groups.addShared();
    centreOn(poolSize);
  }

  /** Returns the size of a miniature, as a multiple of the pool's. */
  static double multipleAt(int index) {
    return Math.pow(2, (index - SIZES / 2) / 2.0);
  }

  /** The hash may be a key's own {@code hashCode}, so it is mixed first. */
  static long rankOf(int hash) {
    return ((hash + 1L) * 0x9E37_79B9_7F4A_7C15L) >>> Integer.SIZE;
  }

  boolean hasDeadlines() {
    return earliestDeadline < Deadlines.NOT_YET;
  }

  long poolSize() {
    return poolSize;
  }

  double rate() {
    return threshold / 0x1p32;
  }

  /** Returns the bytes that a pool of a quarter of the size would hold by now. */
  double bytesOfSmallest() {
    return pools[0].bytes() / rate();
  }

  void centreOn(long size) {
    poolSize = size;
    scale();
    Stream.of(pools).forEach(MiniaturePool::trim);
  }

  private void scale() {
    for (int i = 0; i < SIZES; i++) {
      pools[i].scaleTo(USABLE * multipleAt(i) * poolSize, rate());
    }
  }

  /** Replays a read that the real pool answered with an entry of this size. */
  void hit(SampledCache cache, int hash, int size, long idleMillis, long now) {
    int row = keys.find(cache.keyOf(hash));
    if (row == NONE && size != SampledCache.UNKNOWN_SIZE) {
      row = add(cache, hash, size, Deadlines.NEVER, now);
    }
    if (row != NONE) {
      keys.setMissed(row, false);
      read(row, /* loads= */ true, idleMillis, now);
    }
  }

  void miss(SampledCache cache, int hash, long now) {
    int row = keys.find(cache.keyOf(hash));
    if (row == NONE) {
      for (int i = 0; i < SIZES; i++) {
        misses[i] += 1 / rate();
      }
    } else {
      keys.setMissed(row, true);
      read(row, /* loads= */ false, cache.idleMillis, now);
    }
  }

  private void read(int row, boolean loads, long idleMillis, long now) {
    long settledUntil = Deadlines.NEVER;
    for (int i = 0; i < SIZES; i++) {
      MiniaturePool pool = pools[i];
      if (pool.holds(row, now)) {
        if (idleMillis != 0 && pool.deadline(row) < Deadlines.NOT_YET) {
          pool.setDeadline(row, Deadlines.after(now, idleMillis));
        }
        settledUntil = Math.min(settledUntil, pool.use(row) ? pool.deadline(row) : 0);
      } else {
        misses[i] += 1 / rate();
        settledUntil = 0;
        if (loads) {
          pool.insert(row, deadlineOf(row, now));
          changesSinceSweep++;
        }
      }
    }
    keys.set(row, SampledKeys.SETTLED_UNTIL, loads ? settledUntil : 0);
    sweepIfDue(now);
  }

  /** Replays a put. {@code keepsDeadline} says that an entry which it replaces keeps its own. */
  void put(SampledCache cache, int hash, int size, long deadline, boolean keepsDeadline, long now) {
    long lifetime = deadline >= Deadlines.NOT_YET ? Deadlines.NEVER : deadline - now;
    int row = keys.find(cache.keyOf(hash));
    row = row == NONE ? add(cache, hash, size, lifetime, now) : row;
    if (row == NONE) {
      return;
    }
    int growth = size - keys.size(row);
    for (MiniaturePool pool : pools) {
      if (pool.holds(row, now)) {
        pool.resize(row, growth);
      }
    }
    keyBytes += growth;
    keys.setSize(row, size);
    keys.set(row, SampledKeys.LIFETIME, lifetime);
    keys.set(row, SampledKeys.SETTLED_UNTIL, 0);
    for (MiniaturePool pool : pools) {
      if (!pool.holds(row, now)) {
        pool.insert(row, deadlineOf(row, now));
        continue;
      } else if (!keys.wasMissed(row)) {
        pool.use(row);
        pool.setDeadline(row, keepsDeadline ? pool.deadline(row) : deadlineOf(row, now));
      }
      if (growth > 0) {
        pool.makeRoom(pool.groupOf(row), 0, 0);
      }
    }
    keys.setMissed(row, false);
    changesSinceSweep++;
    sweepIfDue(now);
  }

  void retime(SampledCache cache, int hash, long deadline, long now) {
    int row = keys.find(cache.keyOf(hash));
    if (row != NONE) {
      earliestDeadline = Math.min(earliestDeadline, deadline);
      keys.set(row, SampledKeys.SETTLED_UNTIL, 0);
      for (MiniaturePool pool : pools) {
        if (pool.holds(row, now)) {
          pool.setDeadline(row, deadline);
        }
      }
    }
  }

  void remove(SampledCache cache, int hash) {
    int row = keys.find(cache.keyOf(hash));
    for (int i = 0; row != NONE && i < SIZES; i++) {
      pools[i].drop(row);
    }
  }

  /** Moves a cache's entries to the group for its new bounds, and evicts what no longer fits. */
  void setBounds(SampledCache cache, Bounds bounds, long now) {
    groups.leave(cache);
    cache.bounds = bounds;
    for (int row = 1; row <= keys.highest(); row++) {
      if (keys.get(row, SampledKeys.KEY) >>> Integer.SIZE == cache.serial) {
        move(row, groups.of(cache));
      }
    }
    sweep(now);
    Stream.of(pools).forEach(MiniaturePool::trim);
  }

  private void move(int row, int group) {
    Stream.of(pools).forEach(pool -> pool.leaveGroup(row));
    keys.setGroup(row, group);
    Stream.of(pools).forEach(pool -> pool.joinGroup(row));
  }

  private long deadlineOf(int row, long now) {
    long lifetime = keys.get(row, SampledKeys.LIFETIME);
    long deadline = lifetime == Deadlines.NEVER ? lifetime : Deadlines.after(now, lifetime);
    earliestDeadline = Math.min(earliestDeadline, deadline);
    return deadline;
  }

  /** Returns the key's new row, or none if making room for it has taken it out of the sample. */
  private int add(SampledCache cache, int hash, int size, long lifetime, long now) {
    if (keys.count() >= KEYS_FOR_A_MEAN && rate() * THINNING > OPTIMISM * rateThatFits()) {
      setRate(OPTIMISM * rateThatFits(), now);
    } else if (keys.isFull()) {
      sweep(now);
      while (keys.count() > SampledKeys.CAPACITY - SampledKeys.CAPACITY / SWEEP_PART) {
        setRate(rate() * THINNING, now);
      }
    }
    if (rankOf(hash) >= threshold) {
      return NONE;
    }
    int row = keys.add(cache.keyOf(hash), groups.of(cache));
    keys.setSize(row, size);
    keys.set(row, SampledKeys.LIFETIME, lifetime);
    keyBytes += size;
    return row;
  }

  /** Returns the rate at which the rows would just hold all that the largest miniature knows. */
  private double rateThatFits() {
    double mean = (double) keyBytes / Math.max(1, keys.count());
    return SampledKeys.CAPACITY * mean / ((double) KEYS_PER_ENTRY * poolSize);
  }

  /**
   * Samples more keys if entries have become much larger or the pool smaller, and says whether it
   * does.
   */
  boolean thickenIfSparse(long now) {
    boolean sparse = keys.count() > 0 && rate() < Math.min(1, rateThatFits()) / OPTIMISM;
    if (sparse) {
      setRate(Math.min(1, rateThatFits()), now);
    }
    return sparse;
  }

  private void setRate(double rate, long now) {
    threshold = (long) (rate * 0x1p32);
    scale();
    sweep(now);
    Stream.of(pools).forEach(MiniaturePool::trim);
  }

  /** The real pool frees expired and cleared entries promptly, so they must not linger here. */
  void sweepIfDue(long now) {
    boolean due = earliestDeadline <= now || groups.hasRetired();
    if (groups.mustSweep() || (due && changesSinceSweep > keys.count() / (2 * SWEEP_PART))) {
      sweep(now);
    }
  }

  /** Drops expired entries, and the keys that are retired, forgotten or no longer sampled. */
  private void sweep(long now) {
    earliestDeadline = Deadlines.NEVER;
    changesSinceSweep = 0;
    for (int row = 1; row <= keys.highest(); row++) {
      long key = keys.get(row, SampledKeys.KEY);
      if (key != 0
          && !(rankOf((int) key) < threshold && !groups.isRetired(key) && isRemembered(row, now))) {
        for (MiniaturePool pool : pools) {
          pool.drop(row);
        }
        keyBytes -= keys.size(row);
        keys.remove(row);
      }
    }
    groups.swept();
  }

  private boolean isRemembered(int row, long now) {
    boolean remembered = false;
    for (MiniaturePool pool : pools) {
      remembered |= pool.remembers(row, now);
      if (pool.holds(row, now)) {
        earliestDeadline = Math.min(earliestDeadline, pool.deadline(row));
      }
    }
    return remembered;
  }
}
