package io.cistern.internal.engine.space;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.engine.state.Pin;
import io.cistern.internal.engine.state.PoolState;
import java.util.function.LongConsumer;

/** Takes entries out of their caches. It needs the pool's lock and the entry's stripe. */
public final class Remover {
  private static final int MERGES_AT_ONCE = 16;

  private final PoolState pool;
  private final Packer packer;
  private final Entries entries;
  private final LongConsumer freeGhostPage;

  Remover(PoolState pool, Packer packer) {
    this.pool = pool;
    this.packer = packer;
    entries = pool.entries;
    freeGhostPage = pool.allocator::free;
  }

  /** Removes an entry for good. The bytes of one that is pinned stay until the pin ends. */
  public void unlink(CacheState cache, long entry, int hash) {
    cache.index.remove(entry, hash);
    cache.index.count(-1);
    if (entries.isPacked(entry)) {
      kill(cache, entry);
      return;
    }
    Pin pin = pool.pinOf(entry);
    pool.dequeue(cache, entry);
    if (pin == null) {
      pool.free(cache, entry);
    } else {
      pin.gone = true;
      pool.enqueue(cache, entry, false);
    }
  }

  /** Marks a packed entry that has left the index as dead, which may free its extent. */
  void kill(CacheState cache, long entry) {
    long extent = entries.extentOf(entry);
    pool.shares.charge(cache.share, 0, pool.packed.kill(extent, entry), 0);
    cache.packing.lastKilledIn = extent;
    packer.freeIfEmpty(cache, extent);
  }

  /** Removes and counts an entry, unless it is to expire and a racing use has just saved it. */
  public boolean drop(CacheState cache, long entry, int hash, Cause cause) {
    if (cause == Cause.EXPIRED && pool.isLive(entry)) {
      return false;
    }
    if (cause == Cause.EVICTED && cache.share.isEvictable()) {
      if (cache.counters.wantsAge()) {
        cache.counters.noteEvictedAfter(pool.order.millisInQueue(entries.extentOf(entry)));
      }
      pool.order.remember(
          cache.share, hash, entries.length(entry), entries.has(entry, Entries.MAIN));
    }
    unlink(cache, entry, hash);
    cache.counters.countDepartures(cause, 1);
    return true;
  }

  /** Releases the stripe under which entries may have left, and then {@link #tidy}s. */
  public void unlockAndTidy(CacheState cache, int hash) {
    cache.stripes.unlock(hash);
    tidy(cache, 1);
  }

  /** Gives up what a cache no longer needs after this many entries have left. Needs no stripe. */
  void tidy(CacheState cache, int left) {
    if (cache.index.size() <= 0) {
      packer.sealAll(cache);
    }
    cache.index.shrink(cache.share.liveBytes(), Math.max(MERGES_AT_ONCE, left), cache.freePage);
    pool.order.shrink(freeGhostPage);
  }
}
