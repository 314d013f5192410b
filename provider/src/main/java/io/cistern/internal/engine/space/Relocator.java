package io.cistern.internal.engine.space;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.extent.ExtentAllocator;
import io.cistern.internal.engine.extent.Pages;
import io.cistern.internal.engine.index.Stripes;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.OpenExtent;
import io.cistern.internal.engine.state.PoolState;

/** Moves entries and pages within the pool. It needs the pool's lock, and makes no garbage. */
public final class Relocator {
  /** A page is not worth the time it takes to move more than this. */
  private static final int MAX_MOVED_FOR_PAGE = 1 << 20;

  /** With fewer entries, a packed extent's header would cost more than theirs as single ones. */
  private static final int MIN_ENTRIES = 4;

  private final PoolState pool;
  private final Packer packer;
  private final Remover remover;
  private final ReclaimStep.Factory reclaims;
  private final Entries entries;
  private final byte[] buffer = new byte[Entries.MAX_PACKED_LENGTH];
  private final Probe key = new Probe(0);

  Relocator(PoolState pool, Packer packer, Remover remover, ReclaimStep.Factory reclaims) {
    this.pool = pool;
    this.packer = packer;
    this.remover = remover;
    this.reclaims = reclaims;
    entries = pool.entries;
  }

  /** Allocates a page, moving entries out of its way if it must, or returns null. */
  long allocatePage() {
    return pool.allocator.allocateFixed(
        Pages.BLOCK_LENGTH,
        extent ->
            pool.extents.length(extent) <= Math.min(MAX_MOVED_FOR_PAGE, pool.allocator.freeBytes())
                && move(extent));
  }

  /** Tries to make a free run of this size, by moving away the extents after a shorter one. */
  public void makeRun(int size) {
    long block =
        pool.allocator.allocateFixed(
            size, extent -> pool.extents.length(extent) <= size && move(extent));
    if (block != NULL) {
      pool.allocator.free(block);
    }
  }

  /**
   * Moves a single entry, which keeps its place in the eviction order, or some of a packed extent's
   * entries, which go to the back. Returns whether it could. The caller holds no stripe.
   */
  public boolean move(long extent) {
    if (pool.isParked(extent)) {
      return pool.parked.move(extent, buffer);
    } else if (entries.has(extent, Entries.PINNED) || pool.isReclaiming(extent)) {
      return false;
    }
    CacheState cache = pool.cacheOf(extent);
    return pool.packed.isPacked(extent)
        ? packer.sealIfOpen(cache, extent) || movePacked(cache, extent)
        : moveSingle(cache, extent);
  }

  private boolean moveSingle(CacheState cache, long single) {
    int length = entries.length(single);
    int header =
        Entries.singleHeaderLength(entries.has(single, Entries.TIMED) ? 0 : Deadlines.NEVER);
    if (pool.allocator.quote(length, header, NULL) == ExtentAllocator.UNAFFORDABLE) {
      return false;
    }
    int hash = entries.hash(single);
    cache.stripes.lock(hash);
    try {
      long copy = pool.allocateSingle(cache, length);
      entries.copySingle(single, copy, buffer);
      pool.transfer(cache, single, copy);
      cache.index.replace(single, copy, hash, /* moved= */ true);
      cache.checksums.revoke(single);
      pool.free(cache, single);
      return true;
    } finally {
      cache.stripes.unlock(hash);
    }
  }

  private boolean movePacked(CacheState cache, long extent) {
    PackedExtents packed = pool.packed;
    long first = packed.firstLive(extent);
    if (first == NULL) {
      packer.freeIfEmpty(cache, extent);
      return true;
    }
    int least = packed.headerSize() + packed.sizeOf(first);
    int wanted = Math.max(least, pool.extents.size(extent) - packed.deadBytes(extent));
    long run = pool.allocator.runFor(wanted);
    int size = run == NULL ? 0 : Math.min(wanted, pool.extents.size(run));
    if (size < Math.min(wanted, least + (MIN_ENTRIES - 1) * packed.sizeOf(first))) {
      if (cache.isClosed() && cache.checksums.isEnabled()) {
        return false; // It is being parked, and a new single entry would be missed.
      }
      int hash = entries.hash(first);
      cache.stripes.lock(hash);
      try {
        return packed.isDead(first) || unpack(cache, first, hash) != NULL;
      } finally {
        cache.stripes.unlock(hash);
      }
    }
    OpenExtent target =
        cache.packing.survivors(entries.has(extent, Entries.MAIN) || !cache.share.isEvictable());
    packer.seal(cache, target);
    // Sealing may have lengthened the run or merged it into another.
    run = pool.allocator.runFor(size);
    packer.open(cache, target, run, Math.min(size, pool.extents.size(run)));
    ReclaimStep reclaim = reclaims.begin(cache, extent, target, -1);
    reclaim.run();
    reclaim.settle();
    packer.seal(cache, target);
    return true;
  }

  /**
   * Gives a packed entry an extent of its own, as a lease or an offer needs, and returns it or
   * null. It may take from the headroom. The caller holds the entry's stripe.
   */
  public long unpack(CacheState cache, long entry, int hash) {
    long deadline = entries.deadline(entry);
    // An entry that has room for a deadline keeps it, even while it has none.
    deadline = entries.has(entry, Entries.TIMED) ? Math.min(deadline, Deadlines.NOT_YET) : deadline;
    int header = Entries.singleHeaderLength(deadline);
    int valueLength = entries.valueLength(entry);
    key.aim(buffer, entries.readKey(entry, buffer), hash);
    int length = header + key.keyLength() + valueLength + entries.trailerBytes;
    if (pool.allocator.quote(length, header, NULL) == ExtentAllocator.UNAFFORDABLE) {
      return NULL;
    }
    long single = pool.allocateSingle(cache, length);
    entries.formatSingle(single, key, entries.flags(entry, Entries.RAW), 0, deadline);
    entries.readValue(entry, buffer, valueLength);
    entries.writeValue(single, buffer, valueLength);
    cache.checksums.copy(entry, single);
    entries.setHits(single, entries.hits(entry));
    pool.enqueue(cache, single, entries.has(entry, Entries.MAIN));
    cache.index.replace(entry, single, hash, /* moved= */ false);
    remover.kill(cache, entry);
    return single;
  }

  /** Moves every page that lies between two addresses. Returns whether it could. */
  public boolean movePages(long from, long to) {
    for (CacheState cache : pool.caches.all()) {
      if (!movePages(cache.index.pages(), cache.stripes, from, to)) {
        return false;
      }
    }
    return movePages(pool.order.ghosts().pages(), new Stripes(), from, to);
  }

  private boolean movePages(Pages pages, Stripes readers, long from, long to) {
    for (int page = pages.find(from, to, 0); page >= 0; page = pages.find(from, to, page)) {
      long block = allocatePage();
      if (block == NULL) {
        return false;
      }
      readers.lockAll();
      pool.allocator.free(pages.move(page, block));
      readers.unlockAll();
    }
    return true;
  }
}
