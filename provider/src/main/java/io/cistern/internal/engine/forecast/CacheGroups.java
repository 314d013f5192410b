package io.cistern.internal.engine.forecast;

import java.util.BitSet;
import java.util.HashSet;
import java.util.Set;

/**
 * Tells the caches of a {@link Simulation} apart. Each has a serial number in its keys, and gets a
 * new one when it is cleared, so that clearing need not look for its rows. A cache with bounds of
 * its own also has a <i>group</i>, with its own queues, for as long as there are groups left.
 */
final class CacheGroups {
  static final int UNASSIGNED = -1;

  private static final int EVICTABLE = 0;
  private static final int UNEVICTABLE = 1;
  private static final int MAX_GROUPS = 128;
  private static final int MAX_RETIRED = 256;

  private final MiniaturePool[] pools;
  private final BitSet taken = new BitSet();

  /** The serial numbers and groups whose rows the next sweep drops. */
  private final Set<Integer> retiredSerials = new HashSet<>();

  private final BitSet retiredGroups = new BitSet();
  private int lastSerial;

  CacheGroups(MiniaturePool[] pools) {
    this.pools = pools;
  }

  /** Adds the two groups of the caches that have no bounds. */
  void addShared() {
    open(new Bounds(0, Long.MAX_VALUE, Long.MAX_VALUE, true));
    open(new Bounds(0, Long.MAX_VALUE, Long.MAX_VALUE, false));
  }

  int newSerial() {
    lastSerial = lastSerial == Integer.MAX_VALUE ? 1 : lastSerial + 1;
    return lastSerial;
  }

  /** Returns the group of a cache that is about to get a row. */
  int of(SampledCache cache) {
    if (cache.group == UNASSIGNED) {
      Bounds bounds = cache.bounds;
      boolean shared = bounds.isShared() || taken.cardinality() == MAX_GROUPS;
      cache.group = !shared ? open(bounds) : bounds.evictable() ? EVICTABLE : UNEVICTABLE;
    }
    return cache.group;
  }

  private int open(Bounds bounds) {
    int group = taken.nextClearBit(0);
    for (MiniaturePool pool : pools) {
      pool.setGroup(group, bounds);
    }
    taken.set(group);
    return group;
  }

  /** Cuts a cache off from the rows that it has. */
  void retire(SampledCache cache) {
    if (cache.group != UNASSIGNED) {
      retiredSerials.add(cache.serial);
      cache.serial = newSerial();
      leave(cache);
    }
  }

  /** Takes a cache out of its group. One that was its own must be empty after the next sweep. */
  void leave(SampledCache cache) {
    if (cache.group > UNEVICTABLE) {
      retiredGroups.set(cache.group);
    }
    cache.group = UNASSIGNED;
  }

  boolean hasRetired() {
    return !retiredSerials.isEmpty();
  }

  boolean mustSweep() {
    return retiredSerials.size() >= MAX_RETIRED || retiredGroups.cardinality() >= MAX_GROUPS / 4;
  }

  boolean isRetired(long key) {
    return hasRetired() && retiredSerials.contains((int) (key >>> Integer.SIZE));
  }

  void swept() {
    retiredSerials.clear();
    taken.andNot(retiredGroups);
    retiredGroups.clear();
  }
}
