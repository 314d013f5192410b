package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.extent.FutureSpace;
import io.cistern.internal.engine.extent.Pages;
import io.cistern.internal.engine.policy.GhostTable;
import io.cistern.internal.engine.policy.Share;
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
final class EvictionForecast {
  /** A link of 16 bytes carries only 4, so no entry takes more than this many times its size. */
  private static final int WORST_COST = 4;

  /** 32 of the smallest entries can keep a page of an index, which is four times their size. */
  private static final int WORST_PAGES = 5;

  /** The entries and pages that a cache would have left. */
  private static final class Remainder {
    long entries;
    int pages;

    Remainder(Region region) {
      entries = region.index.size();
      pages = region.index.pages().count();
    }
  }

  private final Ledger ledger;
  private final Region region;
  private final Share share;
  private final GhostTable ghosts;
  private final int length;
  private final int header;
  private final long replaced;
  private final long credit;
  private final Map<Region, Remainder> remainders = new HashMap<>();
  private long[] victims = new long[16];
  private int count;
  private int ghostPages;
  private long freed;
  private long slivers;

  /** {@code replaced} is the dequeued entry whose space the new one can reuse, or null. */
  EvictionForecast(Region region, int length, int header, long replaced) {
    this.region = region;
    this.length = length;
    this.header = header;
    this.replaced = replaced;
    ledger = region.ledger;
    share = region.share;
    ghosts = ledger.order.ghosts();
    ghostPages = ghosts.pages().count();
    credit = ledger.extents.footprint(replaced);
  }

  /** Returns whether an entry is so far from every limit that it needs no forecast. */
  static boolean isNeedless(Region region, long size) {
    Ledger ledger = region.ledger;
    Share share = region.share;
    long own = share.unevictable() + region.index.pages().count() * ledger.pageCost();
    long others = ledger.shares.deniedTo(share) + WORST_PAGES * ledger.shares.stuck();
    long usable = ledger.allocator.freeBytes() + ledger.shares.bytes() - ledger.headroom.least();
    return own + WORST_COST * size <= Math.min(share.max(), usable - others);
  }

  /** Returns whether the entry would fit, and leave so many bytes of the pool free. */
  boolean fits(long leastFree) {
    ledger.allocator.quote(length, header, replaced); // Commits the memory that the put would.
    long size = ledger.extents.roundUp(length);
    try {
      long wantedInPool = size;
      long wantedInCache = size;
      while (true) {
        boolean exhausted = !takeVictims(wantedInPool, wantedInCache);
        long cost = cost();
        long inPool = free() - (exhausted ? leastFree : ledger.headroom.wanted());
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
  boolean fitsNow(long leastFree) {
    return cost() <= Math.min(free() - leastFree, roomInCache());
  }

  /** The cost falls as the room grows, so the two meet somewhere in between. */
  private long halfway(long room, long cost) {
    return room + Math.min(cost - room, length) / 2 + 1;
  }

  private long free() {
    return ledger.allocator.freeBytes() + credit + freed + slivers;
  }

  private long roomInCache() {
    return share.max() - (share.bytes() - credit);
  }

  /** Chooses as {@link Placement} does. Returns false if the victims run out. */
  private boolean takeVictims(long wantedInPool, long wantedInCache) {
    while (true) {
      boolean cacheIsFull = roomInCache() < wantedInCache;
      if (!cacheIsFull && free() - ledger.headroom.wanted() >= wantedInPool) {
        return true;
      }
      long victim = cacheIsFull ? ledger.order.victim(share) : ledger.victimFor(region);
      if (victim == NULL) {
        return false;
      }
      take(victim);
    }
  }

  private void take(long victim) {
    Region owner = ledger.regionOf(victim);
    Remainder left = remainders.computeIfAbsent(owner, Remainder::new);
    victims = count < victims.length ? victims : Arrays.copyOf(victims, 2 * count);
    victims[count++] = victim;
    ledger.order.remove(owner.share, victim);
    release(owner, ledger.extents.footprint(victim));
    int pages = Math.min(left.pages, owner.index.pagesKeptFor(--left.entries, owner.share.bytes()));
    release(owner, (left.pages - pages) * ledger.pageCost());
    left.pages = pages;
    int forGhosts = Math.min(ghostPages, ghosts.pagesKeptFor(ledger.order.size()));
    freed += (ghostPages - forGhosts) * ledger.pageCost();
    ghostPages = forGhosts;
  }

  /** The charge makes a cache that reaches its minimum stop yielding victims. */
  private void release(Region owner, long bytes) {
    ledger.shares.charge(owner.share, -bytes);
    freed += bytes;
  }

  private long cost() {
    FutureSpace space = ledger.allocator.futureSpace();
    space.free(replaced);
    Arrays.stream(victims, 0, count).forEach(space::free);
    remainders.forEach((owner, left) -> freePages(space, owner.index.pages(), left.pages));
    freePages(space, ghosts.pages(), ghostPages);
    FutureSpace.Quote quote = space.quote(length, header);
    slivers = quote.slivers();
    return quote.cost();
  }

  private static void freePages(FutureSpace space, Pages pages, int kept) {
    for (int page = kept; page < pages.count(); page++) {
      space.free(pages.block(page));
    }
  }

  /** Allocates nothing, since the heap may just have run out. */
  private void restore() {
    while (count > 0) {
      long victim = victims[--count];
      Region owner = ledger.regionOf(victim);
      Remainder left = remainders.remove(owner);
      int pages = left == null ? 0 : owner.index.pages().count() - left.pages;
      ledger.shares.charge(
          owner.share, ledger.extents.footprint(victim) + pages * ledger.pageCost());
      ledger.order.restore(owner.share, victim);
    }
  }
}
