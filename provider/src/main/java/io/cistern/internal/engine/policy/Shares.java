package io.cistern.internal.engine.policy;

import io.cistern.internal.engine.hot.HotTable;

/** The sums over all of a pool's shares that tell, before anything is evicted, what can fit. */
public final class Shares {
  private final EvictionOrder order;
  private long bytes;
  private long dead;
  private long kept;
  private long promised;
  private long stuck;
  private int opened;

  public Shares(EvictionOrder order) {
    this.order = order;
  }

  /** Adds a cache that holds nothing. */
  public Share open(long min, long max, long maxEntries, boolean evictable, HotTable hot) {
    Share share = new Share(++opened, min, max, maxEntries, evictable, hot);
    order.reserve();
    promised += share.promised();
    return share;
  }

  /** Ends a cache's claim to its minimum. */
  public void close(Share share) {
    tally(share, -1);
    share.min = 0;
    tally(share, 1);
    order.release();
  }

  public void setSizes(Share share, long min, long max) {
    tally(share, -1);
    share.min = min;
    share.max = max;
    tally(share, 1);
    order.refresh(share);
  }

  /** Records that a cache has taken or returned bytes. */
  public void charge(Share share, long taken) {
    charge(share, taken, 0, 0);
  }

  /** Records changes in a cache's bytes, in those that are dead, and in those that are busy. */
  public void charge(Share share, long taken, long died, long busy) {
    boolean keepsAny = !share.evictable || share.min > 0;
    if (keepsAny) {
      tally(share, -1);
    }
    bytes += taken;
    dead += died;
    share.bytes += taken;
    share.dead += died;
    share.busy += busy;
    if (keepsAny) {
      tally(share, 1);
      order.refresh(share);
    }
  }

  /** Records that bytes of a cache have become exempt from eviction, or ceased to be. */
  public void stick(Share share, long delta) {
    tally(share, -1);
    share.stuck += delta;
    stuck += delta;
    tally(share, 1);
  }

  private void tally(Share share, int sign) {
    kept += sign * share.kept();
    promised += sign * share.promised();
  }

  /** Returns the bytes that all caches take. */
  public long bytes() {
    return bytes;
  }

  public long deadBytes() {
    return dead;
  }

  /** Returns the bytes of the leased and held entries in caches that can evict. */
  public long stuck() {
    return stuck;
  }

  /** Returns the bytes that no new minimum can have. */
  public long promised() {
    return promised;
  }

  /**
   * Returns the bytes that a cache can never get from the others. An unused minimum is lent only to
   * a cache that can be made to give it back.
   */
  public long deniedTo(Share share) {
    return share.evictable ? kept - share.kept() : promised - share.promised();
  }
}
