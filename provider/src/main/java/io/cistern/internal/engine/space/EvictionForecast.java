package io.cistern.internal.engine.space;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.extent.FreeSpaceForecast;
import io.cistern.internal.engine.extent.Pages;
import io.cistern.internal.engine.policy.GhostTable;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * Tells, before anything is evicted, whether evicting would make room for an entry.
 *
 * <p>Near a limit, sums of bytes cannot answer that. The entries that must stay keep pages of
 * indexes and ghosts, and they cut the free space into runs that each cost a link. So this takes
 * the put's victims out of the eviction order, prices the entry in the space that they would leave,
 * and puts them back. Readers notice nothing. It needs the pool's lock, and is used once.
 */
public final class EvictionForecast {
  /** A link of 16 bytes carries only 4, so no entry takes more than this many times its size. */
  private static final int WORST_COST = 4;

  /** 32 of the smallest entries can keep a page of an index, which is four times their size. */
  private static final int WORST_PAGES = 5;

  /** The entries and pages that a cache would have left. */
  private static final class Remainder {
    long entries;
    int pages;

    Remainder(CacheState cache) {
      entries = cache.index.size();
      pages = cache.index.pages().count();
    }
  }

  private final PoolState pool;
  private final CacheState cache;
  private final Share share;
  private final GhostTable ghosts;
  private final int length;
  private final int header;
  private final long replaced;
  private final long credit;
  private final Map<CacheState, Remainder> remainders = new HashMap<>();
  private long[] victims = new long[16];
  private long[] released = new long[16];
  private int count;
  private int ghostPages;
  private long freed;
  private long slivers;

  /** What is freed of packed extents that partly stay, since their caches reach their minimums. */
  private long partial;

  /**
   * Starts a forecast.
   *
   * @param replaced the dequeued entry whose space the new one can reuse, or null
   * @param dying the bytes that the put leaves dead, and a later compaction wins back
   */
  public EvictionForecast(
      PoolState pool, CacheState cache, int length, int header, long replaced, int dying) {
    this.cache = cache;
    this.length = length;
    this.header = header;
    this.replaced = replaced;
    this.pool = pool;
    share = cache.share;
    ghosts = pool.order.ghosts();
    ghostPages = ghosts.pages().count();
    credit = pool.extents.footprint(replaced) + dying;
  }

  /**
   * Returns whether an entry is so large for what its cache could get of the pool that it needs a
   * forecast.
   */
  public static boolean isNearPoolLimit(PoolState pool, CacheState cache, long size) {
    long others = pool.shares.deniedTo(cache.share) + WORST_PAGES * pool.shares.stuck();
    long usable = pool.allocator.freeBytes() + pool.shares.bytes() - pool.headroom.least();
    return worstNeed(pool, cache, size) > usable - others;
  }

  /** Returns the same for the cache's own maximum. */
  public static boolean isNearCacheLimit(PoolState pool, CacheState cache, long size) {
    return worstNeed(pool, cache, size) > cache.share.max();
  }

  private static long worstNeed(PoolState pool, CacheState cache, long size) {
    return cache.share.unevictable()
        + cache.index.pages().count() * pool.pageCost()
        + WORST_COST * size;
  }

  /** Returns whether the entry would fit, and leave this many bytes of the pool free. */
  public boolean fits(long leastFree) {
    pool.allocator.quote(length, header, replaced); // Commits the memory that the put would.
    long size = pool.extents.roundUp(length);
    try {
      long wantedInPool = size;
      long wantedInCache = size;
      while (true) {
        boolean exhausted = !takeVictims(wantedInPool, wantedInCache);
        long cost = cost();
        long inPool = free() - (exhausted ? leastFree : pool.headroom.wanted());
        if (cost <= Math.min(inPool, roomInCache())) {
          return true;
        } else if (exhausted) {
          return false;
        } else if (cost > inPool) {
          wantedInPool = halfway(inPool, cost);
        } else {
          wantedInCache = halfway(roomInCache(), cost);
        }
      }
    } finally {
      restore();
    }
  }

  /** Like {@link #fits}, with no eviction. */
  public boolean fitsNow(long leastFree) {
    return cost() <= Math.min(free() - leastFree, roomInCache());
  }

  /** The cost falls as the room grows, so the two meet somewhere in between. */
  private long halfway(long room, long cost) {
    return room + Math.min(cost - room, length) / 2 + 1;
  }

  private long free() {
    return pool.allocator.freeBytes() + credit + freed + slivers;
  }

  private long roomInCache() {
    return share.max() - (share.bytes() - credit);
  }

  /** Chooses as a put does. Returns false if the victims run out. */
  private boolean takeVictims(long wantedInPool, long wantedInCache) {
    while (true) {
      boolean cacheIsFull = roomInCache() < wantedInCache;
      if (!cacheIsFull && free() - pool.headroom.wanted() >= wantedInPool) {
        return true;
      }
      long victim = cacheIsFull ? pool.order.victim(share) : pool.victimFor(cache);
      if (victim == NULL) {
        return false;
      }
      take(victim);
    }
  }

  private void take(long victim) {
    CacheState owner = pool.cacheOf(victim);
    Remainder left = remainders.computeIfAbsent(owner, Remainder::new);
    victims = count < victims.length ? victims : Arrays.copyOf(victims, 2 * count);
    released = count < released.length ? released : Arrays.copyOf(released, 2 * count);
    long footprint = pool.extents.footprint(victim);
    boolean whole = owner.equals(cache) || !pool.packed.isPacked(victim);
    long bytes = whole ? footprint : Math.min(footprint, owner.share.aboveMinimum());
    partial += bytes < footprint ? bytes : 0;
    released[count] = bytes;
    victims[count++] = victim;
    pool.order.remove(owner.share, victim);
    release(owner, bytes);
    left.entries -= pool.order.entriesIn(victim) * bytes / footprint;
    int pages =
        Math.min(left.pages, owner.index.pagesKeptFor(left.entries, owner.share.liveBytes()));
    release(owner, (left.pages - pages) * pool.pageCost());
    left.pages = pages;
    int forGhosts = Math.min(ghostPages, ghosts.pagesKeptFor(pool.order.size()));
    freed += (ghostPages - forGhosts) * pool.pageCost();
    ghostPages = forGhosts;
  }

  /** The charge makes a cache that reaches its minimum stop yielding victims. */
  private void release(CacheState owner, long bytes) {
    pool.shares.charge(owner.share, -bytes);
    freed += bytes;
  }

  private long cost() {
    FreeSpaceForecast space = pool.allocator.forecast();
    space.free(replaced);
    for (int i = 0; i < count; i++) {
      space.free(released[i] == pool.extents.footprint(victims[i]) ? victims[i] : NULL);
    }
    remainders.forEach((owner, left) -> freePages(space, owner.index.pages(), left.pages));
    freePages(space, ghosts.pages(), ghostPages);
    int rest = (int) Math.max(header, length - partial);
    FreeSpaceForecast.Quote quote = space.quote(rest, header);
    slivers = quote.slivers();
    return quote.cost() + length - rest;
  }

  private static void freePages(FreeSpaceForecast space, Pages pages, int kept) {
    for (int page = kept; page < pages.count(); page++) {
      space.free(pages.block(page));
    }
  }

  /** Allocates nothing, since the heap may just have run out. */
  private void restore() {
    while (count > 0) {
      long victim = victims[--count];
      CacheState owner = pool.cacheOf(victim);
      Remainder left = remainders.remove(owner);
      int pages = left == null ? 0 : owner.index.pages().count() - left.pages;
      pool.shares.charge(owner.share, released[count] + pages * pool.pageCost());
      pool.order.restore(owner.share, victim);
    }
  }
}
