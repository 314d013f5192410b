package io.cistern.internal.engine.space;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.engine.state.OpenExtent;
import io.cistern.internal.engine.state.PoolState;
import java.util.ArrayDeque;

/**
 * The step that empties a packed extent: it drops the entries that are to go, and moves the others
 * on. To compact an extent is the same, with no entry to go but those that have expired.
 *
 * <p>It takes the extent out of its queue under the pool's lock, and does the work under stripes
 * alone, so reclaims run side by side. Survivors go to an open extent. When that is full, the rest
 * slide to the start of their own extent, which becomes the open one. A reclaim therefore needs no
 * free memory, and a pool that is full to the last byte can still be compacted.
 *
 * <p>It never calls an observer: an entry that one must hear of survives.
 */
final class ReclaimStep implements Step {
  /** Begins reclaims under the pool's lock, and reuses them, since each has arrays of some size. */
  static final class Factory {
    private static final int MAX_SPARE = 2 * Runtime.getRuntime().availableProcessors();

    private final PoolState pool;
    private final Packer packer;
    private final Remover remover;
    private final ArrayDeque<ReclaimStep> spare = new ArrayDeque<>(MAX_SPARE);

    // How many have begun, for tests.
    long evictions;
    long compactions;

    Factory(PoolState pool, Packer packer, Remover remover) {
      this.pool = pool;
      this.packer = packer;
      this.remover = remover;
    }

    /** Evicts about so many bytes at most: the entries that have no hits or, if forced, any. */
    ReclaimStep evict(CacheState cache, long extent, boolean forced, long bytes) {
      evictions++;
      long age = pool.order.millisInQueue(extent);
      ReclaimStep reclaim = begin(cache, extent, cache.packing.survivors(true), nowIfTimed(extent));
      reclaim.evicts = true;
      reclaim.forced = forced;
      reclaim.budget = bytes;
      reclaim.millisInQueue = age;
      return reclaim;
    }

    ReclaimStep compact(CacheState cache, long extent) {
      compactions++;
      boolean main = pool.entries.has(extent, Entries.MAIN) || !cache.share.isEvictable();
      return begin(cache, extent, cache.packing.survivors(main), nowIfTimed(extent));
    }

    private long nowIfTimed(long extent) {
      return pool.nowIfTimed(pool.entries.deadline(extent));
    }

    /** Moves entries to a given extent. Those that have expired by {@code now} are dropped. */
    ReclaimStep begin(CacheState cache, long extent, OpenExtent target, long now) {
      ReclaimStep reclaim = spare.isEmpty() ? new ReclaimStep(this, cache, target) : spare.pop();
      reclaim.begin(cache, extent, target, now);
      return reclaim;
    }
  }

  private final Factory factory;
  private final PoolState pool;
  private final Entries entries;
  private final PackedExtents packed;
  private final int[] offsets = new int[PackedExtents.MAX_ENTRIES];
  private final int[] hashes = new int[PackedExtents.MAX_ENTRIES];

  /** The start of the extent itself, once the target is full. */
  private final OpenExtent inPlace = new OpenExtent(null, false);

  private CacheState cache;
  private OpenExtent target;
  private long extent;
  private int size;
  private boolean fromMain;
  private boolean evicts;
  private boolean forced;
  private long budget;
  private long millisInQueue;
  private long now;
  private int liveBytes;
  private int expired;

  /** The hashes of the evicted entries take the place of the first in {@link #hashes}. */
  private int evicted;

  private int evictedBytes;

  private ReclaimStep(Factory factory, CacheState cache, OpenExtent target) {
    this.factory = factory;
    this.cache = cache;
    this.target = target;
    pool = factory.pool;
    entries = pool.entries;
    packed = pool.packed;
  }

  private void begin(CacheState cache, long extent, OpenExtent target, long now) {
    this.cache = cache;
    this.extent = extent;
    this.target = target;
    this.now = now;
    size = pool.extents.size(extent);
    fromMain = entries.has(extent, Entries.MAIN);
    evicts = forced = false;
    liveBytes = expired = evicted = evictedBytes = 0;
    inPlace.start(NULL, 0, 0);
    detach(extent);
    packed.setDueOrder(extent, NULL, Deadlines.NOT_YET);
    packed.setDue(extent, Deadlines.NOT_YET);
    pool.shares.charge(cache.share, 0, 0, size);
    if (target.extent != NULL) {
      detach(target.extent);
    }
    target.inUse = true;
    pool.reclaims++;
  }

  private void detach(long packedExtent) {
    pool.dequeue(cache, packedExtent);
    packed.setState(packedExtent, PackedExtents.RECLAIMING, 0);
  }

  @Override
  public void run() {
    int ticket = pool.memory.enter();
    try {
      int count = scan();
      for (int i = 0; i < count; i++) {
        int hash = hashes[i];
        cache.stripes.lock(hash);
        try {
          visit(extent + offsets[i], hash);
        } finally {
          cache.stripes.unlock(hash);
        }
      }
    } finally {
      pool.memory.exit(ticket);
    }
  }

  /** Lists the live entries, and prefetches their buckets and ghosts so that the misses overlap. */
  private int scan() {
    int seen = pool.memory.prefetch(extent, size);
    int count = 0;
    for (long entry = packed.firstLive(extent);
        entry != NULL;
        entry = packed.nextLive(extent, entry)) {
      offsets[count] = (int) (entry - extent);
      hashes[count++] = entries.hash(entry);
    }
    for (int i = 0; i < count; i++) {
      seen ^= cache.index.prefetch(hashes[i]);
    }
    for (int i = 0; evicts && i < count; i++) {
      seen ^= pool.order.ghosts().prefetch(cache.share, hashes[i]);
    }
    Memory.consume(seen);
    return count;
  }

  private void visit(long entry, int hash) {
    if (packed.isDead(entry)) {
      return;
    }
    int entrySize = packed.sizeOf(entry);
    int hits = entries.hits(entry);
    long deadline = entries.deadline(entry);
    liveBytes += entrySize;
    if (deadline <= now && cache.observer(Cause.EXPIRED) == null) {
      cache.index.remove(entry, hash);
      expired++;
    } else if (evicts
        && (hits == 0 || forced)
        && evictedBytes < budget
        && deadline > now
        && cache.observer(Cause.EVICTED) == null) {
      cache.index.remove(entry, hash);
      hashes[evicted++] = hash;
      evictedBytes += entrySize;
    } else {
      long moved = move(entry, hash, entrySize, deadline);
      if (evicts) {
        entries.setHits(moved, fromMain ? Math.max(0, hits - 1) : 0);
        entries.set(moved, Entries.MAIN, true);
        cache.hot.unsettle(hash);
      }
    }
  }

  private long move(long entry, int hash, int entrySize, long deadline) {
    if (inPlace.extent == NULL && !target.hasRoomFor(entrySize)) {
      inPlace.start(extent, size, packed.headerSize());
    }
    OpenExtent to = inPlace.extent == NULL ? target : inPlace;
    long moved = cache.checksums.movePacked(entry, entrySize, to.extent, to.take(entrySize));
    cache.index.replace(entry, moved, hash, /* moved= */ true);
    to.due = Math.min(to.due, deadline);
    return moved;
  }

  @Override
  public boolean settle() {
    if (pool.isClosed()) {
      return true;
    }
    int deadBytes = size - packed.headerSize() - liveBytes;
    packed.addDeadBytes(extent, -deadBytes);
    pool.shares.charge(cache.share, 0, -deadBytes, 0);
    returnExtents();
    for (int i = 0; i < evicted; i++) {
      pool.order.remember(cache.share, hashes[i], evictedBytes / evicted, fromMain);
    }
    if (evicted > 0) {
      cache.counters.noteEvictedAfter(millisInQueue);
    }
    cache.counters.countDepartures(Cause.EVICTED, evicted);
    cache.counters.countDepartures(Cause.EXPIRED, expired);
    cache.index.count(-evicted - expired);
    if (cache.index.size() <= 0) {
      factory.packer.sealAll(cache);
    }
    if (evicted + expired > 0) {
      factory.remover.tidy(cache, evicted + expired);
    }
    pool.reclaims--;
    if (factory.spare.size() < Factory.MAX_SPARE) {
      factory.spare.push(this);
    }
    // Unless it was forced, a reclaim that frees nothing has at least used up hits.
    return deadBytes > 0 || evicted + expired > 0 || !forced;
  }

  private void returnExtents() {
    if (target.extent != NULL) {
      pool.bringForward(cache, target.extent, target.due);
    }
    if (inPlace.extent == NULL) {
      pool.shares.charge(cache.share, 0, 0, -size);
      factory.packer.freeDequeued(cache, extent);
    } else {
      if (target.extent != NULL) {
        factory.packer.sealDequeued(cache, target);
      }
      target.takeOver(inPlace);
      pool.bringForward(cache, extent, inPlace.due);
    }
    if (target.extent != NULL) {
      packed.setState(target.extent, PackedExtents.OPEN, 0);
      pool.enqueue(cache, target.extent, target.isMain);
    }
    target.inUse = false;
  }
}
