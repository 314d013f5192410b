package io.cistern.internal.engine.space;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.Eviction;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.policy.UnreportedInserts;
import io.cistern.internal.engine.state.Appender;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.OpenExtent;
import io.cistern.internal.engine.state.Packing;
import io.cistern.internal.engine.state.PoolState;
import java.util.ArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Opens, seals and frees packed extents, and decides how large they are. It needs the pool's lock.
 *
 * <p>Extents are the unit of eviction, and an open one is half empty on average. So they stay small
 * beside their cache and its limits, and a cache that would get tiny ones has single entries
 * instead.
 */
public final class Packer {
  private static final int PART_OF_CACHE = 64;
  private static final int PART_OF_LIMIT = 256;
  private static final int USUAL_ENTRIES = PackedExtents.MAX_ENTRIES / 2;

  /** This is below the limit, so that a free run which is a little longer can be taken whole. */
  private static final int LARGEST_SIZE = PackedExtents.MAX_SIZE * 3 / 4;

  /** Packing pays only if an extent has this many units, and this many entries of mean size. */
  private static final int MIN_UNITS = 256;

  private static final int MIN_ENTRIES = 16;

  /** No packed entry takes more than this part of an extent. */
  private static final int ENTRY_PART = 4;

  /** Nor more than this part of the pool, so that the headroom can hold it as a single entry. */
  private static final int ENTRY_PART_OF_POOL = 2048;

  /** Sizes are rounded to this, so that the limit which all puts read seldom changes. */
  private static final int GRAIN = 1024;

  private final PoolState pool;
  private final PackedExtents packed;

  /** The caches that have appenders. */
  final ArrayList<CacheState> caches = new ArrayList<>();

  Packer(PoolState pool) {
    this.pool = pool;
    packed = pool.packed;
  }

  /** Decides which of a cache's entries to pack from now on, and returns the size for an extent. */
  public int plan(CacheState cache) {
    Packing packing = cache.packing;
    int size = extentSizeFor(cache);
    if (size > 0) {
      beginPacking(cache);
    }
    long most = Math.min(Entries.MAX_PACKED_LENGTH, pool.memory.size() / ENTRY_PART_OF_POOL);
    int maxEntrySize = (int) Math.min(most, size / ENTRY_PART);
    if (packing.maxEntrySize != maxEntrySize) {
      packing.maxEntrySize = maxEntrySize;
    }
    return size;
  }

  /** Prepares a cache for its first packed extent. */
  public void beginPacking(CacheState cache) {
    if (cache.packing.appenders().length == 0) {
      caches.ensureCapacity(caches.size() + 1);
      cache.packing.addAppenders();
      caches.add(cache);
      pool.order.absorb(cache.share, new UnreportedInserts(), pool.room());
    }
  }

  /** Only single entries can leave in the exact order of their use, or be counted one by one. */
  public boolean needsSingles(CacheState cache) {
    return pool.eviction == Eviction.LRU || cache.share.maxEntries() < Long.MAX_VALUE;
  }

  /** Returns zero for a cache whose entries are to be single ones. */
  private int extentSizeFor(CacheState cache) {
    Share share = cache.share;
    if (needsSingles(cache)) {
      return 0;
    }
    // With larger units a shorter header may save nothing, and such a cache would hold less.
    if (!share.isEvictable() && pool.memory.unit() > 2 * Long.BYTES) {
      return 0;
    }
    long mean = share.liveBytes() / Math.max(1, cache.index.size());
    long size =
        Math.min(
            share.liveBytes() / PART_OF_CACHE,
            Math.min(pool.memory.size(), share.max()) / PART_OF_LIMIT);
    size /= Math.max(1, cache.packing.appenders().length / 2);
    size = Math.min(size, Math.min(LARGEST_SIZE, mean * USUAL_ENTRIES)) & -GRAIN;
    return size < Math.max((long) MIN_UNITS * pool.memory.unit(), MIN_ENTRIES * mean)
        ? 0
        : (int) size;
  }

  /** Makes the start of a free run an open extent. */
  public void open(CacheState cache, OpenExtent open, long run, int size) {
    cache.packing.prepare();
    // Damage can hide entries in free space, which a restart must not find behind the last one.
    pool.allocator.allocatePacked(run, size, /* zeroed= */ pool.entries.trailerBytes > 0);
    packed.format(run);
    packed.setPlace(run, cache.packing.add(pool.memory.compress(run)));
    pool.headers.setCache(run, cache.id);
    pool.shares.charge(cache.share, size, 0, size);
    pool.enqueue(cache, run, open.isMain);
    lock(open);
    open.start(run, size, packed.headerSize());
    unlock(open);
  }

  /** Lets an appender that has no extent go on with the one that has taken survivors. */
  public void handOver(OpenExtent survivors, OpenExtent open) {
    lock(open);
    open.takeOver(survivors);
    survivors.start(NULL, 0, 0);
    unlock(open);
  }

  /** Ends the appending to an extent, if there is one, and frees the room that is left in it. */
  public void seal(CacheState cache, OpenExtent open) {
    lock(open);
    try {
      Appender appender = open.appender;
      if (appender != null) {
        takeCounts(cache, appender);
        pool.order.absorb(cache.share, appender, pool.room());
      }
      if (open.extent != NULL) {
        pool.dequeue(cache, open.extent);
        sealDequeued(cache, open);
      }
    } finally {
      unlock(open);
    }
  }

  void sealDequeued(CacheState cache, OpenExtent open) {
    long extent = open.extent;
    pool.allocator.trim(extent, open.fill);
    pool.shares.charge(cache.share, open.fill - open.size, 0, -open.size);
    packed.setState(extent, PackedExtents.SEALED, open.count);
    pool.enqueue(cache, extent, open.isMain);
    open.start(NULL, 0, 0);
    freeIfEmpty(cache, extent);
  }

  /** Seals an extent if it is a packed one that is open, and returns whether it was. */
  boolean sealIfOpen(CacheState cache, long extent) {
    if (packed.isPacked(extent) && packed.state(extent) == PackedExtents.OPEN) {
      for (int i = 0; i < cache.packing.open.size(); i++) {
        OpenExtent open = cache.packing.open.get(i);
        if (!open.inUse && open.extent == extent) {
          seal(cache, open);
          return true;
        }
      }
    }
    return false;
  }

  /** Seals a cache's open extents, or all if it is null. Returns whether anything changed. */
  public boolean sealAll(@Nullable CacheState cache) {
    boolean any = false;
    if (cache == null) {
      for (int i = 0; i < caches.size(); i++) {
        any |= sealAll(caches.get(i));
      }
      return any;
    }
    long dead = cache.share.deadBytes();
    takeCounts(cache);
    for (int i = 0; i < cache.packing.open.size(); i++) {
      OpenExtent open = cache.packing.open.get(i);
      if (!open.inUse && open.extent != NULL) {
        seal(cache, open);
        any = true;
      }
    }
    return any || cache.share.deadBytes() != dead;
  }

  /** Brings a cache's counts of entries and of dead bytes up to date. */
  public void takeCounts(CacheState cache) {
    for (Appender appender : cache.packing.appenders()) {
      appender.lock();
      takeCounts(cache, appender);
      appender.unlock();
    }
  }

  private void takeCounts(CacheState cache, Appender appender) {
    cache.index.count(appender.newEntries);
    pool.shares.charge(cache.share, 0, appender.deadBytes, 0);
    appender.newEntries = 0;
    appender.deadBytes = 0;
  }

  /** Returns the bytes that a cache has in use: neither dead nor the room in open extents. */
  public long bytesInUse(CacheState cache) {
    takeCounts(cache);
    long bytes = cache.share.liveBytes();
    for (OpenExtent open : cache.packing.open) {
      bytes -= open.size - open.fill;
    }
    return bytes;
  }

  /**
   * Frees a sealed extent that has no live entry. A put may have counted one that it has yet to
   * mark.
   */
  void freeIfEmpty(CacheState cache, long extent) {
    int size = pool.extents.size(extent);
    if (packed.state(extent) == PackedExtents.SEALED
        && packed.deadBytes(extent) == size - packed.headerSize()
        && packed.firstLive(extent) == NULL) {
      pool.dequeue(cache, extent);
      freeDequeued(cache, extent);
    }
  }

  void freeDequeued(CacheState cache, long extent) {
    disown(cache, extent);
    pool.allocator.free(extent);
  }

  /** Takes an extent that is in no queue out of its cache, and leaves it allocated. */
  public void disown(CacheState cache, long extent) {
    Packing packing = cache.packing;
    int place = packed.place(extent);
    packed.setPlace(pool.memory.expand(packing.remove(place)), place);
    packing.lastKilledIn = packing.lastKilledIn == extent ? NULL : packing.lastKilledIn;
    int dead = packed.deadBytes(extent);
    pool.shares.charge(cache.share, -pool.extents.size(extent), -dead, 0);
  }

  /** Frees the extents of a cache that is closed and has no entry left. */
  public void forget(CacheState cache) {
    sealAll(cache);
    for (int place = cache.packing.count() - 1; place >= 0; place--) {
      freeIfEmpty(cache, pool.memory.expand(cache.packing.get(place)));
    }
    caches.remove(cache);
  }

  private static void lock(OpenExtent open) {
    if (open.appender != null) {
      open.appender.lock();
    }
  }

  private static void unlock(OpenExtent open) {
    if (open.appender != null) {
      open.appender.unlock();
    }
  }
}
