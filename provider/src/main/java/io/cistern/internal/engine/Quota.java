package io.cistern.internal.engine;

import io.cistern.internal.engine.forecast.Bounds;
import io.cistern.internal.engine.state.PoolState;

/**
 * What one cache may hold of the pool.
 *
 * @param minSize bytes it keeps against its neighbours
 * @param maxSize bytes it may take, or {@link Long#MAX_VALUE}
 * @param maxEntries entries it may hold, or {@link Long#MAX_VALUE}. A cache that can evict exceeds
 *     this while it has no victim, because its entries are held, leased or in use.
 */
public record Quota(long minSize, long maxSize, long maxEntries, boolean evictable) {
  /** No minimum, no maximum, evictable. */
  public static final Quota DEFAULT = new Quota(0, Long.MAX_VALUE, true);

  public Quota {
    if (minSize < 0 || maxSize <= 0 || minSize > maxSize) {
      throw new IllegalArgumentException(
          ("A cache cannot have min-size %d and max-size %s. Give a min-size of zero or more, and"
                  + " a max-size above zero and no less than it.")
              .formatted(minSize, maxSize == Long.MAX_VALUE ? "unset" : maxSize));
    }
  }

  /** Creates a quota for any number of entries. */
  public Quota(long minSize, long maxSize, boolean evictable) {
    this(minSize, maxSize, Long.MAX_VALUE, evictable);
  }

  Bounds bounds() {
    return new Bounds(minSize, maxSize, maxEntries, evictable);
  }

  /** Throws unless the pool can promise the minimum to a cache that has so many bytes promised. */
  void checkMinimum(String cache, PoolState pool, long own) {
    long unpromised = Math.max(0, pool.capacity() - pool.shares.promised() + own);
    if (minSize > unpromised) {
      throw new IllegalArgumentException(
          ("Cache %s asks for a min-size of %d bytes, but only %d of the pool's %d are not yet"
                  + " promised. Lower a min-size, or raise cistern.pool.size.")
              .formatted(cache, minSize, unpromised, pool.memory.size()));
    }
  }
}
