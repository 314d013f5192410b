package io.cistern.internal.engine.space;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.extent.Pages;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;

/**
 * Finds pages for the indexes and the ghosts. A page comes out of the pool's headroom, which the
 * put that asked for it then restores. When the free space is all in short runs, as when the
 * entries of a full pool get smaller, entries are moved to make a long one: nothing is evicted out
 * of turn.
 *
 * <p>Needs the pool's lock, and no stripe.
 */
public final class TableGrower {
  private static final int PUTS_BETWEEN_FAILURES = 64;
  private static final int SPLITS_AT_ONCE = 4;
  private static final int PAGES_AT_ONCE = 256;

  private final PoolState pool;
  private final Relocator relocator;
  private int putsToWait;

  TableGrower(PoolState pool, Relocator relocator) {
    this.relocator = relocator;
    this.pool = pool;
  }

  /** Grows the tables for this many new entries. It may move other entries to get a page. */
  public void growFor(CacheState cache, int added) {
    Share share = cache.share;
    for (int left = added; left > 0; left -= SPLITS_AT_ONCE) {
      if (cache.index.wantsPage(share.liveBytes())) {
        Pages pages = cache.index.pages();
        for (int more = pages.step(); more > 0 && mayGrow(share) && addPage(pages); more--) {
          pool.shares.charge(share, pool.pageCost());
        }
      }
      cache.index.grow(share.liveBytes(), SPLITS_AT_ONCE);
    }
    if (share.isEvictable() && pool.order.wantsPage()) {
      Pages pages = pool.order.ghosts().pages();
      int more = pages.step();
      while (more > 0 && addPage(pages)) {
        more--;
      }
    }
  }

  /**
   * Grows an index by a few pages toward the size for entries that are about to be restored, which
   * is far cheaper than splitting it once they are in. Returns whether to call again.
   */
  public boolean growAhead(CacheState cache, long entries, long bytes) {
    Index index = cache.index;
    long coming = Math.max(0, entries - index.size());
    index.count(coming);
    try {
      for (int added = 0; added < PAGES_AT_ONCE; added++) {
        index.grow(bytes, Integer.MAX_VALUE);
        if (!index.wantsPage(bytes) || !mayGrow(cache.share)) {
          return false;
        }
        putsToWait = 0;
        if (addPage(index.pages())) {
          pool.shares.charge(cache.share, pool.pageCost());
        } else if (!index.isOverloaded() || !pool.parked.giveUpOne()) {
          return false; // A somewhat slower index is better than lost entries.
        }
      }
      return true;
    } finally {
      index.count(-coming);
    }
  }

  private boolean mayGrow(Share share) {
    return share.isEvictable() || share.bytes() + pool.pageCost() <= share.max();
  }

  private boolean addPage(Pages pages) {
    if (putsToWait > 0) {
      putsToWait--;
      return false;
    }
    if (pool.allocator.freeBytes() < pool.pageCost() + pool.headroom.least() / 2
        || pool.allocator.memoryToObtain(pool.pageCost()) > 0) {
      return false;
    }
    pages.prepare();
    long block = relocator.allocatePage();
    if (block == NULL) {
      putsToWait = PUTS_BETWEEN_FAILURES;
      return false;
    }
    pages.add(block);
    return true;
  }
}
