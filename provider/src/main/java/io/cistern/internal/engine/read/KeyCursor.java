package io.cistern.internal.engine.read;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.StoredKey;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Walks the live keys of a cache, a bucket at a time. A key that is present throughout comes
 * exactly once, whatever is written meanwhile. Between calls it holds only a position and one
 * bucket's keys.
 */
public final class KeyCursor {
  private final PoolState pool;
  private final CacheState cache;
  private final Queue<StoredKey> pending = new ArrayDeque<>();
  private long position;

  public KeyCursor(PoolState pool, CacheState cache) {
    this.pool = pool;
    this.cache = cache;
  }

  /** Returns the next key, or null at the end. */
  public @Nullable StoredKey next() {
    while (pending.isEmpty() && position < Index.END) {
      position = collect(pool, cache, position, Index.END, false, pending);
    }
    return pending.poll();
  }

  /** Copies a bucket's keys that lie between two positions, and returns where the bucket ends. */
  public static long collect(
      PoolState pool,
      CacheState cache,
      long from,
      long to,
      boolean expiredToo,
      Collection<StoredKey> into) {
    Entries entries = pool.entries;
    int hash = Index.hashAt(from);
    // Closing the pool takes every stripe, so one held while it is open keeps the memory there.
    cache.stripes.lock(hash);
    try {
      cache.checkOpen();
      for (long entry : cache.index.bucketOf(hash)) {
        long position = Index.positionOf(entries.hash(entry));
        if (position >= from
            && position < to
            && (expiredToo || !pool.hasPassed(entries.deadline(entry)))) {
          into.add(new StoredKey(entries.hash(entry), entries.key(entry)));
        }
      }
      return cache.index.positionAfter(from);
    } finally {
      cache.stripes.unlockUnchanged(hash);
    }
  }
}
