package io.cistern.internal.engine.read;

import io.cistern.Eviction;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.index.Stripes;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;

/**
 * Records the uses of one cache's entries, for the eviction order and the time to idle.
 *
 * <p>A hit writes only the entry's hits and idle deadline, only when they change, and only after
 * turning the version that it read into the stripe's lock, which proves that the entry is still the
 * one it read.
 */
public final class HitRecorder {
  private final PoolState pool;
  private final CacheState cache;
  private final Entries entries;
  private final Stripes stripes;
  private final Eviction eviction;

  public HitRecorder(PoolState pool, CacheState cache) {
    this.pool = pool;
    this.cache = cache;
    stripes = cache.stripes;
    eviction = cache.share.isEvictable() ? pool.eviction : Eviction.NONE;
    entries = pool.entries;
  }

  /** Validates a read, and records it as a use. */
  boolean validateAndRecord(
      long entry, int hash, long version, long idleMillis, long deadline, long now) {
    boolean addsHit = countsHit(entry);
    long newDeadline = afterUse(entry, deadline, now, idleMillis);
    if ((addsHit || newDeadline > deadline)
        && (Stripes.isLocked(version) || stripes.tryLock(hash, version))) {
      try {
        recordUse(entry, addsHit, newDeadline, deadline);
      } finally {
        if (!Stripes.isLocked(version)) {
          stripes.unlockUnchanged(hash);
        }
      }
    } else if (newDeadline > deadline || !stripes.validate(hash, version)) {
      return false;
    }
    if (eviction == Eviction.LRU) {
      moveToBack(entry, hash, version);
    }
    return true;
  }

  /**
   * Records a hit on the hot copy of a live entry, whose stripe the caller holds. It counts however
   * new the entry is, since a key that has earned a copy is more than one use seen several times.
   */
  void recordHotUse(long entry, int hash, long version, long idleMillis, long now) {
    long deadline = entries.deadline(entry);
    recordUse(
        entry, eviction == Eviction.ADAPTIVE, afterUse(entry, deadline, now, idleMillis), deadline);
    if (eviction == Eviction.LRU) {
      moveToBack(entry, hash, version);
    }
  }

  /** Returns whether one more hit on an entry would matter to the eviction order. */
  boolean wantsMore(long entry) {
    return eviction == Eviction.LRU
        || (eviction == Eviction.ADAPTIVE && entries.hits(entry) < Entries.MAX_HITS);
  }

  /** Returns the hits that an entry would have after a use now. */
  public int hitsAfterUse(long entry) {
    return entries.hits(entry) + (countsHit(entry) ? 1 : 0);
  }

  /** Returns whether a use now would change an entry's hits. */
  private boolean countsHit(long entry) {
    return eviction == Eviction.ADAPTIVE
        && entries.hits(entry) < Entries.MAX_HITS
        && pool.order.countsHit(entry);
  }

  /** A held entry ends when its owner said, however much it is used. */
  private long afterUse(long entry, long deadline, long now, long idleMillis) {
    return now < 0 || idleMillis == 0 || entries.has(entry, Entries.HELD)
        ? deadline
        : Deadlines.after(now, idleMillis);
  }

  /** Records a use of a live entry. The caller holds its stripe. */
  public void recordUse(long entry, long idleMillis) {
    long deadline = entries.deadline(entry);
    recordUse(
        entry,
        countsHit(entry),
        afterUse(entry, deadline, pool.nowIfTimed(deadline), idleMillis),
        deadline);
  }

  private void recordUse(long entry, boolean addsHit, long newDeadline, long deadline) {
    if (addsHit) {
      entries.setHits(entry, Math.min(Entries.MAX_HITS, entries.hits(entry) + 1));
    }
    if (newDeadline > deadline && newDeadline > entries.deadline(entry)) {
      cache.checksums.setDeadline(entry, newDeadline);
    }
  }

  private void moveToBack(long entry, int hash, long version) {

    if (pool.lock.tryLock()) {
      try {
        if (!cache.isClosed() && stripes.validate(hash, version) && pool.isOrdered(cache, entry)) {
          pool.order.remove(cache.share, entry);
          pool.order.add(cache.share, entry, true);
        }
      } finally {
        pool.lock.unlock();
      }
    }
  }
}
