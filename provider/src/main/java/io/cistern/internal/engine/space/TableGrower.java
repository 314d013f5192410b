package io.cistern.internal.engine.space;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.extent.Pages;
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
