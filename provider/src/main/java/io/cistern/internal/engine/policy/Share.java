package io.cistern.internal.engine.policy;

import org.jspecify.annotations.Nullable;

/** One cache's part of the pool: what it may hold, what it holds, and in which order. */
public final class Share {
  final int salt;
  final long max;
  final long maxEntries;
  final boolean evictable;
  final EntryQueue small = new EntryQueue(this, false);
  final EntryQueue main = new EntryQueue(this, true);
  long min;
  long bytes;

  /** The bytes of entries that are leased or held, in a cache that can otherwise evict. */
  long stuck;

  /** The number of entries in its queues that have no cost. */
  long costless;

  @Nullable CostScale costs;

  Share(int salt, long min, long max, long maxEntries, boolean evictable) {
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
    return evictable ? stuck : bytes;
  }

  /** Makes ready for an entry with a cost, before it is too late to run out of heap. */
  public void expectCosts() {
    if (costs == null) {
      costs = new CostScale();
    }
  }

  /** Returns the bytes that other caches cannot take from it. */
  long kept() {
    return evictable ? Math.max(stuck, Math.min(bytes, min)) : bytes;
  }

  /** Returns the bytes that it keeps or could claim back. */
  long promised() {
    return Math.max(min, unevictable());
  }

  boolean yieldsToOthers() {
    return bytes > min;
  }

  boolean hasOwnBounds() {
    return min > 0 || max < Long.MAX_VALUE || maxEntries < Long.MAX_VALUE;
  }
}
