package io.cistern.internal.engine.space;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.Packing;
import io.cistern.internal.engine.state.PoolState;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** Chooses when to compact rather than evict, and which extent. It needs the pool's lock. */
final class Compactor {
  /** Above this part of the whole, dead bytes are compacted whatever that costs. */
  private static final int MUST_PART = 24;

  /** Above this part, an extent is compacted if that is cheap: if a quarter of it is dead. */
  private static final int MAY_PART = 128;

  private static final double CHEAP = 0.25;
  private static final int SAMPLES = 32;

  private final PoolState pool;
  private final Packer packer;
  private final PackedExtents packed;
  private final SplittableRandom random = new SplittableRandom(1);

  Compactor(PoolState pool, Packer packer) {
    this.pool = pool;
    this.packer = packer;
    packed = pool.packed;
  }

  /**
   * Returns the extent to compact instead of evicting a victim, or null. With no victim, any dead
   * byte is worth it.
   *
   * @param scope the cache that needs the room within itself, or null for the pool
   */
  long choose(@Nullable CacheState scope, long victim) {
    long dead = scope == null ? pool.shares.deadBytes() : scope.share.deadBytes();
    long whole = scope == null ? pool.memory.size() : scope.share.bytes();
    boolean must = victim == NULL ? dead > 0 : dead > whole / MUST_PART;
    if (!must && (victim == NULL || dead <= whole / MAY_PART || !packed.isPacked(victim))) {
      return NULL;
    }
    CacheState cache = scope == null ? deadest() : scope;
    long extent = cache == null ? NULL : emptiestOfSample(cache);
    if (!must) {
      return deadPart(extent) >= CHEAP ? extent : NULL;
    }
    for (int i = 0; extent == NULL && i < packer.caches.size(); i++) {
      CacheState each = packer.caches.get(i);
      extent = scope == null || scope.equals(each) ? anyWithDeadBytes(each) : NULL;
    }
    return extent;
  }

  /** Returns the cache in which the largest part is dead. */
  private @Nullable CacheState deadest() {
    CacheState deadest = null;
    double most = 0;
    for (int i = 0; i < packer.caches.size(); i++) {
      Share share = packer.caches.get(i).share;
      double part = share.deadBytes() / (share.bytes() + 1.0);
      if (part > most) {
        most = part;
        deadest = packer.caches.get(i);
      }
    }
    return deadest;
  }

  private long emptiestOfSample(CacheState cache) {
    Packing packing = cache.packing;
    double most = deadPart(packing.lastKilledIn);
    long emptiest = most > 0 ? packing.lastKilledIn : NULL;
    for (int i = 0; i < SAMPLES && packing.count() > 0; i++) {
      long extent = pool.memory.expand(packing.get(random.nextInt(packing.count())));
      double part = deadPart(extent);
      if (part > most) {
        most = part;
        emptiest = extent;
      }
    }
    return emptiest;
  }

  private long anyWithDeadBytes(CacheState cache) {
    int count = cache.share.deadBytes() > 0 ? cache.packing.count() : 0;
    for (int i = 0, start = random.nextInt(count + 1); i < count; i++) {
      long extent = pool.memory.expand(cache.packing.get((start + i) % count));
      if (deadPart(extent) > 0) {
        return extent;
      }
    }
    return NULL;
  }

  private double deadPart(long extent) {
    return extent == NULL || packed.state(extent) != PackedExtents.SEALED
        ? 0
        : (double) packed.deadBytes(extent) / pool.extents.size(extent);
  }
}
