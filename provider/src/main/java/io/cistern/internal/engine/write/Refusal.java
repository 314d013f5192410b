package io.cistern.internal.engine.write;

import io.cistern.Eviction;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.lease.Leases;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.space.OfferStep;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.support.Backoff;

/**
 * What one put tries when it has no victim, before it is refused, and the words of that refusal. It
 * needs the pool's lock, except to {@link #pause}.
 */
final class Refusal {
  private static final long PATIENCE_NANOS = 1_000_000_000;
  private static final long PAUSE_NANOS = 200_000;

  private final PoolState pool;
  private final Leases leases;
  private final CacheState cache;
  private final Share share;
  private boolean triedExpiry;
  private long waitedNanos;

  Refusal(PoolState pool, Leases leases, CacheState cache) {
    this.pool = pool;
    this.leases = leases;
    this.cache = cache;
    share = cache.share;
  }

  /**
   * Returns by how much an entry would not fit, even after evicting all that can be evicted.
   *
   * @param replaced the bytes of the entry that it replaces
   */
  long excess(long size, long replaced) {
    long own = share.unevictable() - (share.isEvictable() ? 0 : replaced);
    long chunks = size / pool.memory.chunkSize();
    long needed = chunks == 0 ? size : pool.allocator.costOver(size, chunks + 2);
    return own + needed - Math.min(share.max(), pool.capacity() - pool.shares.deniedTo(share));
  }

  /** Returns true at most once: when expiry, or the end of holds and leases, may make room. */
  boolean startsExpiry() {
    boolean starts =
        !triedExpiry && (pool.wheel.size() > 0 || pool.hasPins()) && !OfferStep.isTooDeep();
    triedExpiry |= starts;
    return starts;
  }

  /**
   * Throws, unless other threads may yet make room and the put has not waited for them too long.
   *
   * @param couldFit whether the entry would fit if all that is evictable were evicted
   * @param declined whether victims have declined to go
   */
  void throwUnlessWorthWaiting(int length, boolean newKey, boolean couldFit, boolean declined) {
    boolean othersAreLeaving = pool.offers() > OfferStep.depth();
    // Other caches' expired entries may be on their way to an observer.
    boolean awaitsExpiry =
        triedExpiry
            && (share.isEvictable() || !newKey || cache.index.size() < share.maxEntries())
            && (pool.wheel.hasOverdue() || othersAreLeaving)
            && share.unevictable() + length <= Math.min(share.max(), pool.capacity());
    boolean mayChange =
        awaitsExpiry || (couldFit && (declined || othersAreLeaving || pool.reclaims > 0));
    if (!mayChange || waitedNanos >= PATIENCE_NANOS) {
      throw exception(length, explain(length, newKey, mayChange));
    }
  }

  void pause() {
    long start = System.nanoTime();
    Backoff.nap(PAUSE_NANOS);
    waitedNanos += System.nanoTime() - start;
  }

  /** Counts the refusal, and returns what to throw. */
  PoolFullException exception(long length, String why) {
    cache.counters.refusals++;
    return new PoolFullException(
        "Cache %s cannot store an entry of %d bytes: %s.".formatted(cache, length, why));
  }

  /** Returns the cause and the cure. {@code victimsBusy} says that waiting for victims failed. */
  private String explain(int length, boolean newKey, boolean victimsBusy) {
    long size = pool.extents.roundUp(length);
    if (newKey && !share.isEvictable() && cache.index.size() >= share.maxEntries()) {
      return "it holds its max-entries of %d, and %s. Remove entries, or raise max-entries"
          .formatted(
              share.maxEntries(),
              pool.eviction == Eviction.NONE
                  ? "the pool's eviction is 'none'"
                  : "it is not evictable");
    }
    if (victimsBusy) {
      return "every entry that could make room stayed in use by another operation for a second."
          + " Raise cistern.pool.size or the cache's max-size";
    }
    if (size > share.max()) {
      return "its max-size is %d bytes. Raise that, or store less".formatted(share.max());
    }
    if (size > pool.capacity()) {
      return "the pool of %d bytes has room for %d at most. Raise cistern.pool.size, or store less"
          .formatted(pool.memory.size(), pool.capacity());
    }
    if (!leases.isEmpty()) {
      return ("the room it needs, in a pool of %d bytes, is leased or cannot be evicted: %s. Close"
              + " leases, or raise cistern.pool.size or the cache's max-size")
          .formatted(pool.memory.size(), leases.describe());
    }
    if (share.unevictable() > 0 && share.isEvictable() && share.liveBytes() + size > share.max()) {
      return "its max-size is %d bytes, and %d are held against eviction. Raise max-size"
          .formatted(share.max(), share.unevictable());
    }
    if (!share.isEvictable() && share.liveBytes() + size > share.max()) {
      return ("it holds %d bytes, its max-size is %d, and it cannot evict. Remove entries, or raise"
              + " max-size")
          .formatted(share.liveBytes(), share.max());
    }
    if (share.max() < pool.capacity() - pool.shares.deniedTo(share)) {
      return ("its max-size is %d bytes, which must also hold its index, the %d bytes that it cannot"
              + " evict, and the links of an entry that is stored in pieces. Raise max-size")
          .formatted(share.max(), share.unevictable());
    }
    long free = Math.max(0, pool.allocator.freeBytes() - pool.headroom.least());
    if (pool.eviction == Eviction.NONE) {
      return ("the pool of %d bytes has %d free, and its eviction is 'none'. Remove entries, raise"
              + " cistern.pool.size, or choose another cistern.pool.eviction")
          .formatted(pool.memory.size(), free);
    }
    return ("the pool of %d bytes has %d free, and %d are kept by caches that have a min-size or"
            + " are not evictable. Remove entries from those, lower a min-size, or raise"
            + " cistern.pool.size")
        .formatted(pool.memory.size(), free, pool.shares.promised());
  }
}
