package io.cistern.internal.engine.persist;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.entry.StoredEntries;
import io.cistern.internal.engine.index.Index;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Housekeeper;
import io.cistern.internal.engine.state.PoolState;

/**
 * Makes verified extents part of a cache, where they lie: it enters their entries in the index, and
 * them in the share, the eviction order and the timer wheel. It needs the pool's lock.
 */
final class Adopter {
  private final Space space;
  private final PoolState pool;
  private final Housekeeper housekeeper;
  private final CacheState cache;
  private final StoredEntries stored;
  private final Index index;

  Adopter(Space space, Housekeeper housekeeper, CacheState cache, StoredEntries stored) {
    this.space = space;
    this.housekeeper = housekeeper;
    this.cache = cache;
    this.stored = stored;
    pool = space.pool;
    index = cache.index;
  }

  /** Adopts the wanted entries of the extent that was just read, and drops its others. */
  void adopt(long extent, int count, boolean[] wanted) {
    if (stored.isPacked()) {
      space.packer.beginPacking(cache);
      cache.packing.prepare();
      // Taking every stripe once is cheaper than taking one for each entry.
      cache.stripes.lockAll();
      try {
        adoptPacked(extent, count, wanted);
      } finally {
        cache.stripes.unlockAll();
      }
    } else if (count > 0 && wanted[0] && enterSingle()) {
      adoptSingle(extent);
    } else {
      pool.parked.free(extent);
    }
  }

  private void adoptSingle(long single) {
    Entries entries = pool.entries;
    entries.set(single, Entries.PINNED | Entries.HELD, false);
    if (entries.costLevel(single) > 0) {
      cache.share.expectCosts();
    }
    index.count(1);
    pool.shares.charge(cache.share, pool.extents.footprint(single));
    pool.enqueue(cache, single, entries.has(single, Entries.MAIN));
    if (stored.deadline(0) != Deadlines.NEVER) {
      housekeeper.ensureRunning();
    }
  }

  private void adoptPacked(long extent, int count, boolean[] wanted) {

    long end = extent + pool.packed.headerSize();
    boolean main = pool.entries.has(extent, Entries.MAIN) || !cache.share.isEvictable();
    int live = 0;
    int deadBytes = 0;
    long due = Deadlines.NOT_YET;
    for (int i = 0; i < count; i++) {
      long entry = stored.address(i);
      if (wanted[i] && enter(i)) {
        pool.packed.fillWithDead(end, entry);
        if (stored.isInMain(i) != main) {
          pool.entries.set(entry, Entries.MAIN, main);
        }
        deadBytes += (int) (entry - end);
        end = entry + stored.size(i);
        due = Math.min(due, stored.deadline(i));
        live++;
      } else {
        cache.checksums.revoke(entry);
      }
    }
    if (live == 0) {
      pool.parked.free(extent);
    } else {
      pool.allocator.trim(extent, (int) (end - extent));
      seal(extent, main, live, deadBytes, due);
    }
  }

  private void seal(long extent, boolean main, int live, int deadBytes, long due) {
    PackedExtents packed = pool.packed;
    packed.format(extent);
    packed.setDue(extent, Deadlines.NOT_YET);
    packed.addDeadBytes(extent, deadBytes);
    packed.setState(extent, PackedExtents.SEALED, live);
    packed.setPlace(extent, cache.packing.add(pool.memory.compress(extent)));
    index.count(live);
    pool.shares.charge(cache.share, pool.extents.size(extent), deadBytes, 0);
    pool.enqueue(cache, extent, main);
    if (due < Deadlines.NOT_YET) {
      pool.bringForward(cache, extent, due);
      housekeeper.ensureRunning();
    }
  }

  private boolean enterSingle() {
    cache.stripes.lock(stored.hash(0));
    try {
      return enter(0);
    } finally {
      cache.stripes.unlock(stored.hash(0));
    }
  }

  /**
   * Adds an entry to the index, unless its key is there. A key has two valid entries only if the
   * process was killed while it replaced or moved one, and then either is right. The caller holds
   * its stripe.
   */
  private boolean enter(int i) {
    int hash = stored.hash(i);
    if (index.guess(hash) != NULL) {
      byte[] key = stored.key(i);
      if (index.find(hash, key, key.length) != NULL) {
        return false;
      }
    }
    stored.storeHash(i);
    index.add(stored.address(i), hash);
    return true;
  }
}
