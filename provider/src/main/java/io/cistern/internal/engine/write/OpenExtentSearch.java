package io.cistern.internal.engine.write;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.space.EvictionForecast;
import io.cistern.internal.engine.space.EvictionPass;
import io.cistern.internal.engine.space.OfferStep;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.OpenExtent;
import io.cistern.internal.engine.state.PoolState;
import java.util.Objects;

/**
 * One put's search for a new open extent. It needs the pool's lock, except for {@link #work}.
 *
 * <p>It takes a free run of about the size that the cache wants, and otherwise evicts or compacts.
 * Runs would only ever get shorter if it took every one, so it leaves the short ones free. When
 * those add up, it makes a long run by moving extents into them. Once it has done that, or freed an
 * extent's worth, any run will do that holds a few entries. When there is none, or near a limit, it
 * gives up: a single entry can use any free space.
 */
final class OpenExtentSearch {
  /** Free space is scattered when short runs hold 1/256 of the pool, or 1/32 with the scraps. */
  private static final int SCATTERED_PART = 256;

  private static final int SCATTERED_PART_WITH_SCRAPS = 32;

  /** A run of this size is long enough, however large the extents that a cache wants. */
  private static final int LONG_RUN = 24 << 10;

  private static final int MIN_ENTRIES = 4;

  /** Observers may be slow, so one put calls only this many. The room adds up over several puts. */
  private static final int MAX_OFFERS = 8;

  private final Space space;
  private final PoolState pool;
  private final CacheState cache;
  private final EvictionPass pass;
  private long toObtain;
  private boolean tablesGrown;
  private boolean defragmented;

  OpenExtentSearch(Space space, CacheState cache) {
    this.space = space;
    this.cache = cache;
    pool = space.pool;
    pass = new EvictionPass(space);
  }

  /**
   * Seals an extent that is full. Returns true if another is open now, or may be once the caller
   * has done the {@link #work}, and false if the entry has to be a single one.
   */
  boolean begin(OpenExtent open, int entrySize) {
    if (open.extent != NULL) {
      cache.packing.spreadIfContended(Objects.requireNonNull(open.appender));
    }
    space.packer.seal(cache, open);
    int wanted = space.packer.plan(cache);
    if (entrySize > cache.packing.maxEntrySize) {
      return false;
    }
    pool.takeFromParked(2L * wanted);
    if (EvictionForecast.isNearPoolLimit(pool, cache, wanted)
        || EvictionForecast.isNearCacheLimit(pool, cache, wanted)) {
      return !cache.share.isEvictable() && reuseDeadBytes(open, entrySize);
    }
    while (!hasWork()) {
      toObtain = pool.allocator.memoryToObtain(wanted);
      if (toObtain == 0 && tryOpen(open, wanted, entrySize)) {
        return true;
      } else if (toObtain == 0 && !makeRoom(wanted)) {
        return false;
      }
    }
    return true;
  }

  /**
   * A single entry is longer than a packed one, so it would not fit where a packed one has been
   * removed from a cache that is full. This compacts one extent, and appends to that.
   */
  private boolean reuseDeadBytes(OpenExtent open, int entrySize) {
    long free = Math.min(pool.room(), cache.share.max() - cache.share.bytes());
    if (free >= 2L * entrySize + Entries.singleHeaderLength(0)) {
      return false;
    }
    space.packer.sealAll(cache);
    OpenExtent survivors = cache.packing.survivors(open.isMain);
    if (!pass.compactNow(cache) || !survivors.hasRoomFor(entrySize)) {
      return false;
    }
    space.packer.handOver(survivors, open);
    return true;
  }

  private boolean tryOpen(OpenExtent open, int wanted, int entrySize) {
    long run = pool.allocator.runFor(wanted);
    int size = run == NULL ? 0 : pool.extents.size(run);
    // Cutting a little off a run would only leave a scrap.
    size = size > Math.min(PackedExtents.MAX_SIZE, wanted + wanted / 2) ? wanted : size;
    int least = Math.min(wanted / 2, pool.packed.headerSize() + MIN_ENTRIES * entrySize);
    boolean isShort = size < Math.min(wanted / 2, LONG_RUN);
    if (isShort && !defragmented && isScattered(wanted)) {
      defragmented = true;
      space.relocator.makeRun(Math.min(wanted, 2 * LONG_RUN));
      return tryOpen(open, wanted, entrySize);
    }
    if (size < least
        || (isShort && !defragmented && pass.freed() < wanted)
        || size > pool.room() - pool.claimed
        || size > cache.share.max() - cache.share.bytes()) {
      return false;
    }
    if (!tablesGrown) {
      // Pages are easiest to find now that there is a long run.
      tablesGrown = true;
      space.grower.growFor(cache, PackedExtents.MAX_ENTRIES);
      return tryOpen(open, wanted, entrySize);
    }
    space.packer.open(cache, open, run, size);
    pool.headroom.observe(size, 0);
    return true;
  }

  private boolean isScattered(int wanted) {
    long size = pool.memory.size();
    return pool.allocator.bytesInLongRuns() > Math.max(size / SCATTERED_PART, 2L * wanted)
        || pool.room() > size / SCATTERED_PART_WITH_SCRAPS + wanted;
  }

  private boolean makeRoom(int wanted) {
    long most = wanted + wanted / 2L;
    boolean cacheIsFull = cache.share.bytes() + most > cache.share.max();
    boolean onlyScraps =
        (pass.freed() >= 2L * wanted || defragmented) && pool.room() - pool.claimed >= most;
    return (cacheIsFull || !onlyScraps)
        && pass.failedSteps() == 0
        && pass.offers() < MAX_OFFERS
        && !(pool.offers() > 0 && OfferStep.isTooDeep())
        && pass.step(cache, cacheIsFull);
  }

  /** Returns whether the put must let go of the lock, call {@link #work} and start again. */
  boolean hasWork() {
    return toObtain > 0 || pass.isPending();
  }

  void work() {
    if (toObtain > 0) {
      pool.memory.obtainAhead(toObtain, /* waits= */ true);
    }
    pass.run();
  }

  void settle() {
    toObtain = 0;
    pass.settle();
  }
}
