package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.Departure.Cause;
import io.cistern.internal.engine.Lanes.Run;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.index.Stripes;
import io.cistern.internal.engine.memory.Backoff;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.policy.EvictionOrder;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.jspecify.annotations.Nullable;

/**
 * A stock of victims, which puts overwrite one by one. {@link Lanes} has the design.
 *
 * <pre>
 *   settled            used               taken
 *      | new or spared   | victims in stock |        three counts, and positions in a ring
 * </pre>
 *
 * Each block between them is a whole entry in its cache's index, and in neither the eviction order
 * nor the timer wheel. The lane's lock guards it all.
 */
final class Lane {
  /** What came of an exchange. */
  enum Result {
    DONE,
    EMPTY,
    /** The key has an entry. */
    PRESENT,
    /** Puts of this run are no longer plain inserts, or victims no longer plain evictions. */
    REFUSED
  }

  static final int MIN_STOCK = 4;
  static final int MAX_STOCK = 64;
  static final int HEAP_BYTES = 2048;

  private static final int MAX_PRESENT_IN_A_ROW = 16;
  private static final int RING = 2 * MAX_STOCK;

  /** The index of the lock, in an array that keeps it off the cache lines of other lanes. */
  private static final int LOCK = 16;

  private final AtomicIntegerArray padded = new AtomicIntegerArray(2 * LOCK);
  private final long[] blocks = new long[RING];
  private final int[] hashes = new int[RING];
  private final boolean[] spared = new boolean[RING];
  private final Ledger ledger;
  private final Entries entries;
  private final EvictionOrder order;
  private @Nullable Run run;
  private int settled;
  private int used;
  private int taken;
  private int stamp;
  private int presentInARow;

  Lane(Ledger ledger) {
    this.ledger = ledger;
    entries = ledger.entries;
    order = ledger.order;
  }

  boolean tryLock() {
    return padded.get(LOCK) == 0 && padded.compareAndSet(LOCK, 0, 1);
  }

  private void lock() {
    for (int round = 0; !tryLock(); round++) {
      Backoff.pause(round);
    }
  }

  void unlock() {
    padded.setRelease(LOCK, 0);
  }

  /** Returns whether three quarters of the stock are used. Without the lock, it is a hint. */
  boolean isLow() {
    return used - settled >= 3 * (taken - used);
  }

  private static int slot(int position) {
    return position & (RING - 1);
  }

  /** Evicts the next victim and writes a new entry in its place. Needs the lane's lock. */
  @SuppressWarnings("ReferenceEquality") // Each run is its own, even if an earlier one was alike.
  Result exchange(Run of, Probe key, Payload value, Condition condition) {
    Region region = of.region();
    Stripes stripes = region.stripes;
    while (run == of && used != taken) {
      long victim = blocks[slot(used)];
      int victimHash = hashes[slot(used)];
      Memory.keep(
          stripes.touch(key.hash)
              ^ region.index.touch(key.hash)
              ^ stripes.touch(victimHash)
              ^ region.index.touch(victimHash)
              ^ ledger.memory.touch(victim, of.size()));
      stripes.lockBoth(key.hash, victimHash);
      try {
        if (ledger.find(region, key) != NULL) {
          return ++presentInARow < MAX_PRESENT_IN_A_ROW ? Result.PRESENT : Result.REFUSED;
        }
        presentInARow = 0;
        if (condition.check(region, key.hash, NULL) != null
            || region.observer(Cause.EVICTED) != null
            || ledger.hasPassed(entries.deadline(victim))) {
          return Result.REFUSED;
        }
        int slot = slot(used++);
        spared[slot] = entries.hits(victim) > 0;
        if (!spared[slot]) {
          hashes[slot] = key.hash;
          region.index.rehash(victim, victimHash, key.hash);
          overwrite(region, victim, key, value);
          return Result.DONE;
        }
      } finally {
        stripes.unlockBoth(key.hash, victimHash);
      }
    }
    return Result.EMPTY;
  }

  private void overwrite(Region region, long entry, Probe key, Payload value) {
    long deadline = value.deadlineIfNew();
    ledger.extents.resize(entry, (int) value.entryLength(key, deadline));
    entries.format(entry, region.id, key.hash, key.key, key.keyLength, value.flags(), deadline);
    entries.setCostLevel(entry, 0);
    entries.setStamp(entry, stamp);
    entries.writeValue(entry, value.bytes(), value.length());
  }

  /**
   * Admits the new entries, taking a victim before each as their puts would have. The stock grows
   * by as many as were used, so a lane that is soon recalled has taken few. Needs the pool's lock.
   *
   * @return whether there is a victim in stock
   */
  boolean restock(Run of, int limit) {
    lock();
    try {
      run = of;
      prefetchGhosts(of.region(), settled, used);
      int first = taken;
      int end = used + Math.min(limit, Math.max(MIN_STOCK, taken - settled + used - settled));
      for (boolean taking = true; taking || settled != used; ) {
        taking = taking && end - taken > 0 && take(of, taken == first ? end - first : 0);
        if (settled != used) {
          settle(of.region());
        }
      }
      leaveGhosts(of.region(), first);
      stamp = order.stamp();
      return used != taken;
    } finally {
      unlock();
    }
  }

  /** Takes the next victim into stock, if the run's next put would evict it and nothing else. */
  private boolean take(Run of, int prefetched) {
    Region region = of.region();
    long victim = victimIfFull(region, of.size());
    if (victim == NULL || !canHold(region, victim, of.size())) {
      return false;
    }
    if (prefetched > 0) {
      order.prefetchBehind(region.share, victim, prefetched);
    }
    blocks[slot(taken)] = victim;
    hashes[slot(taken++)] = entries.hash(victim);
    ledger.dequeue(region, victim);
    return true;
  }

  /** Returns the first victim of a put of so many bytes, or null if it would need none. */
  private long victimIfFull(Region region, long size) {
    if (region.share.bytes() + size > region.share.max()
        || region.index.size() >= region.share.maxEntries()) {
      return order.victim(region.share);
    }
    long room = ledger.allocator.freeBytes() - ledger.headroom.wanted();
    return room < size ? ledger.victimFor(region) : NULL;
  }

  /** Returns whether a new entry of a cache, of so many bytes, can just take a victim's place. */
  static boolean canHold(Region region, long victim, long size) {
    Ledger ledger = region.ledger;
    return ledger.entries.cache(victim) == region.id
        && ledger.extents.isWhole(victim)
        && ledger.extents.size(victim) == size
        && ledger.entries.hits(victim) == 0;
  }

  /** Their headers will be gone by the time these are evicted. One that is spared does no harm. */
  private void leaveGhosts(Region region, int first) {
    prefetchGhosts(region, first, taken);
    for (int at = first; at != taken; at++) {
      order.remember(region.share, blocks[slot(at)], hashes[slot(at)]);
    }
  }

  private void prefetchGhosts(Region region, int from, int to) {
    int seen = 0;
    for (int at = from; at != to; at++) {
      seen ^= order.ghosts().touch(region.share, hashes[slot(at)]);
    }
    Memory.keep(seen);
  }

  private void settle(Region region) {
    int slot = slot(settled++);
    if (spared[slot]) {
      ledger.restore(region, blocks[slot]);
    } else {
      ledger.admit(region, blocks[slot], hashes[slot]);
      ledger.headroom.observe(entries.length(blocks[slot]), 0);
      region.counters.placements++;
      region.counters.countDeparture(Cause.EVICTED);
    }
  }

  /** Puts the victims in stock back in front, and admits the new entries. Needs the pool's lock. */
  void recall() {
    lock();
    try {
      if (run != null) {
        while (taken != used) {
          ledger.restore(run.region(), blocks[slot(--taken)]);
        }
        while (settled != used) {
          settle(run.region());
        }
        run = null;
        presentInARow = 0;
      }
    } finally {
      unlock();
    }
  }
}
