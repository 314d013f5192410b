package io.cistern.internal.engine;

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
}
