package io.cistern.internal.engine;

import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.policy.Share;
import io.cistern.internal.engine.space.EvictionPass;
import io.cistern.internal.engine.space.OfferStep;
import io.cistern.internal.engine.space.Space;
import io.cistern.internal.engine.space.Step;
import io.cistern.internal.engine.state.CacheState;
import io.cistern.internal.engine.state.PoolState;
import io.cistern.internal.report.Units;
import io.cistern.internal.support.Warnings;
import org.jspecify.annotations.Nullable;

/**
 * The evictions from one cache that its user asks for, by key, one at a time or by a lower limit.
 */
final class RequestedEvictions {
  private final Space space;
  private final PoolState pool;
  private final CacheState cache;

  /** The maximum that was last asked for. The pool's lock guards it. */
  private long max;

  RequestedEvictions(Space space, CacheState cache) {
    this.space = space;
    this.cache = cache;
    pool = space.pool;
  }

  /** Evicts a key's entry or, with null, the next victim. Returns whether it is gone. */
  boolean evict(@Nullable Probe key) {
    Step step;
    pool.lock.lock();
    try {
      cache.checkOpen();
      if (OfferStep.isTooDeep()) {
        return false;
      }
      step = key == null ? space.evictor.evictOne(cache) : space.evictor.evictKey(cache, key);
    } finally {
      pool.lock.unlock();
    }
    return step.finish(pool.lock);
  }

  /**
   * Sets the limits, and returns the evictions that a lower maximum needs, which may call
   * listeners.
   */
  Runnable setSizes(Quota quota) {
    Share share = cache.share;
    pool.lock.lock();
    try {
      cache.checkOpen();
      space.packer.sealAll(null); // The room in open extents would pass for promised.
      if (quota.minSize() > share.min()) {
        quota.checkMinimum(cache.toString(), pool, share.promised());
      }
      if (share.unevictable() > quota.maxSize()) {
        throw new IllegalArgumentException(
            "Cache %s holds %d bytes that it cannot evict, so its max-size cannot be %d. Remove some entries first."
                .formatted(cache, share.unevictable(), quota.maxSize()));
      }
      max = quota.maxSize();
      pool.shares.setSizes(share, quota.minSize(), Math.max(max, share.bytes()));
    } finally {
      pool.lock.unlock();
    }
    if (quota.maxSize() != Long.MAX_VALUE && quota.maxSize() > pool.memory.size()) {
      Warnings.ofSettings(
          "Cache %s now has a max-size of %s, which has no effect in a pool of %s. Lower it, or give the pool more."
              .formatted(cache, Units.size(quota.maxSize()), Units.size(pool.memory.size())));
    }
    return () -> {
      shrink();
      cache.sample.setBounds(
          new Quota(share.min(), share.max(), share.maxEntries(), quota.evictable()).bounds());
    };
  }

  /** Lowers the maximum as room appears, so that no put inherits the work. */
  private void shrink() {
    Share share = cache.share;
    for (EvictionPass pass = new EvictionPass(space); ; pass.run()) {
      pool.lock.lock();
      try {
        pass.settle();
        cache.checkOpen();
        pass.limitTo(share.bytes() - max);
        boolean done =
            share.bytes() <= max
                || pass.failedSteps() > pool.order.size()
                || (!pass.step(cache, /* withinCache= */ true)
                    && !cache.packing.isBeingReclaimed());
        pool.shares.setSizes(
            share, share.min(), done ? max : Math.max(max, Math.min(share.max(), share.bytes())));
        if (done) {
          space.packer.sealAll(cache);
          space.packer.plan(cache);
          return;
        }
      } finally {
        pool.lock.unlockForOthers();
      }
    }
  }
}
