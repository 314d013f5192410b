package io.cistern.internal.engine.policy;

import io.cistern.internal.engine.hot.HotTable;
import org.jspecify.annotations.Nullable;

/** One cache's part of the pool: what it may hold, what it holds, and in which order. */
public final class Share {
  final int salt;

  final long maxEntries;
  final boolean evictable;
  public final HotTable hot;
  final ExtentQueue small = new ExtentQueue(this, false);
  final ExtentQueue main = new ExtentQueue(this, true);
  long min;
  long max;
  long bytes;

  /** Those of its bytes that dead entries take. Appenders report theirs late. */
  long dead;

  /** The bytes of its packed extents that are open or being reclaimed. */
  long busy;

  /** Whether new entries go straight to the main queue. A hint, which puts read with no lock. */
  boolean filling;

  /** For how long the main queue's next victim has lain unused. Likewise a hint. */
  long unusedAge;

  /** The bytes of entries that are leased or held, in a cache that can otherwise evict. */
  long stuck;

  /** The number of extents in its queues that have no cost. */
  long costless;

  @Nullable CostScale costs;

  Share(int salt, long min, long max, long maxEntries, boolean evictable, HotTable hot) {
    this.hot = hot;
    this.salt = salt;
    this.min = min;
    this.max = max;
    this.maxEntries = maxEntries;
    this.evictable = evictable;
  }

  /** Returns the bytes of the pool that the cache takes, its index included. */
  public long bytes() {
    return bytes;
  }

  public long deadBytes() {
    return dead;
  }

  public long busyBytes() {
    return busy;
  }

  /** Returns the bytes that it would take if it were compacted. */
  public long liveBytes() {
    return bytes - dead;
  }

  /** Returns the bytes that other caches may evict, which are few or none near its minimum. */
  public long aboveMinimum() {
    return min == 0 ? Long.MAX_VALUE : liveBytes() - busy - min;
  }

  /** Returns what it keeps against its neighbours. */
  public long min() {
    return min;
  }

  /** Returns the most it may take. */
  public long max() {
    return max;
  }

  /** Returns the most entries it may hold. */
  public long maxEntries() {
    return maxEntries;
  }

  /** Returns whether its entries can be evicted at all. */
  public boolean isEvictable() {
    return evictable;
  }

  /** Returns the bytes that not even its own puts can take from it. */
  public long unevictable() {
    return evictable ? stuck : liveBytes();
  }

  /** Makes ready for an entry with a cost, before it is too late to run out of heap. */
  public void expectCosts() {
    if (costs == null) {
      costs = new CostScale();
    }
  }

  /** Returns the bytes that other caches cannot take from it. */
  long kept() {
    return evictable ? Math.max(stuck, Math.min(liveBytes(), min)) : liveBytes();
  }

  /** Returns the bytes that it keeps or could claim back. */
  public long promised() {
    return Math.max(min, unevictable());
  }

  boolean hasOwnBounds() {
    return min > 0 || max < Long.MAX_VALUE || maxEntries < Long.MAX_VALUE;
  }
}
