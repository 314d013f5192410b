package io.cistern.internal.engine.persist;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.ParkedCache;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.support.Backoff;

/**
 * Parks the extents of a cache that has closed while its pool stays open, and frees its index. It
 * works in short turns under the pool's lock, and the pool may evict from the cache in between.
 */
final class Parker {
  private static final int BUCKETS_PER_LOCK = 256;

  private final Space space;
  private final PoolState pool;
  private final CacheState cache;
  private final ParkedCache parked;
  private long singles;

  Parker(Space space, CacheState cache, ParkedCache parked) {
    this.space = space;
    this.cache = cache;
    this.parked = parked;
    pool = space.pool;
  }

  /** Returns the number of entries that it has parked, or -1 if the pool closed meanwhile. */
  long run() {
    long position = 0;
    for (int round = 0; ; ) {
      pool.lock.lock();
      try {
        if (pool.isClosed()) {
          return StoredCache.UNKNOWN;
        } else if (position < Index.END) {
          position = parkSingles(position);
          continue;
        } else if (!cache.packing.isBeingReclaimed()) {
          return singles + parkPacked();
        }
      } finally {
        pool.lock.unlockForOthers();
      }
      Backoff.pause(round++);
    }
  }

  /** The walk takes every stripe, so it also outlasts the puts and fails the reads under way. */
  private long parkSingles(long start) {
    long position = start;
    for (int i = 0; i < BUCKETS_PER_LOCK && position < Index.END; i++) {
      int hash = Index.hashAt(position);
      position = cache.index.positionAfter(position);
      cache.stripes.lock(hash);
      try {
        for (long entry : cache.index.bucketOf(hash)) {
          if (!pool.entries.isPacked(entry)) {
            parkSingle(entry, pool.entries.hash(entry));
          }
        }
      } finally {
        cache.stripes.unlock(hash);
      }
    }
    return position;
  }

  /** A leased entry has to stay where it is, and is freed with its lease, so it is not kept. */
  private void parkSingle(long single, int hash) {
    if (pool.entries.has(single, Entries.PINNED)) {
      space.remover.unlink(cache, single, hash);
      return;
    }
    pool.dequeue(cache, single);
    cache.index.detach(single, hash);
    cache.index.count(-1);
    pool.shares.charge(cache.share, -pool.extents.footprint(single));
    pool.parked.add(parked, single);
    singles++;
  }

  /** This is one turn, since the index leads through the entries of all these extents. */
  private long parkPacked() {
    space.packer.sealAll(cache);
    long entries = cache.index.size();
    while (cache.packing.count() > 0) {
      long extent = pool.memory.expand(cache.packing.get(cache.packing.count() - 1));
      pool.dequeue(cache, extent);
      space.packer.disown(cache, extent);
      pool.parked.add(parked, extent);
    }
    cache.index.reset(cache.freePage);
    return entries;
  }
}
