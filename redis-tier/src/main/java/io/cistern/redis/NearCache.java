package io.cistern.redis;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.Region;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.BooleanSupplier;

/**
 * One cache's copies in the pool, and the rule that none outlives its invalidation.
 *
 * <p>An invalidation can overtake the reply that it concerns. So keys fall into stripes, each a
 * <i>generation</i> that every invalidation raises and a count of <i>reasons to distrust</i> it. A
 * reader takes a {@link #generation} before it asks Redis, and {@link #fill} keeps the reply only
 * if the generation is the same both before and after the put. For that moment the fill is a reason
 * for distrust, and sends other readers of the stripe to Redis. Nobody waits or takes a lock, so
 * the thread that brings invalidations never stands behind a put that is evicting.
 *
 * <p>A {@link #pause} is one more reason in every stripe. A hit therefore pays for all of this with
 * a single read of memory.
 */
final class NearCache {
  private static final int STRIPES = 256;
  private static final long GENERATION = 1L << 32;

  final Region region;
  private final AtomicLongArray stripes = new AtomicLongArray(STRIPES);

  @GuardedBy("this")
  private boolean paused;

  @GuardedBy("this")
  private long pauses;

  /** Starts out paused. */
  NearCache(Region region) {
    this.region = region;
    pause();
  }

  Probe probeOf(byte[] key) {
    return region.probe(key);
  }

  /** Returns whether a copy that is found after this call may be served. */
  boolean isTrusted(int hash) {
    return (int) stripes.get(stripeOf(hash)) == 0;
  }

  long generation(int hash) {
    return stripes.get(stripeOf(hash)) & -GENERATION;
  }

  /** Returns whether what was read after the mark may still be served. */
  boolean isCurrent(int hash, long generation) {
    return stripes.get(stripeOf(hash)) == generation;
  }

  /** Keeps what was read after the mark, unless it may have changed since or there is no room. */
  void fill(Probe key, long generation, Payload value) {
    int stripe = stripeOf(key.hash());
    try {
      if ((stripes.incrementAndGet(stripe) & -GENERATION) == generation) {
        region.put(key, value);
      }
    } catch (PoolFullException e) {
      region.remove(key);
    } finally {
      try {
        if (generation(key.hash()) != generation) {
          region.remove(key);
        }
      } finally {
        stripes.decrementAndGet(stripe);
      }
    }
  }

  void invalidate(byte[] key) {
    Probe probe = probeOf(key);
    stripes.addAndGet(stripeOf(probe.hash()), GENERATION);
    try {
      region.remove(probe);
    } catch (IllegalStateException e) {
      rethrowUnlessClosed(e);
    }
  }

  /** Drops every copy, and whatever is on its way to becoming one. */
  void invalidateAll() {
    addToAll(GENERATION);
    try {
      region.clear();
    } catch (IllegalStateException e) {
      rethrowUnlessClosed(e);
    }
  }

  /** Stops serving copies, at once. Dropping them takes time, and is left to {@link #resume}. */
  synchronized void pause() {
    pauses++;
    if (!paused) {
      paused = true;
      addToAll(1);
    }
  }

  /**
   * Ends a pause with no copies, if changes are being tracked. Whoever makes {@code tracked} false
   * must pause afterwards.
   */
  void resume(BooleanSupplier tracked) {
    long seen;
    synchronized (this) {
      if (!paused || !tracked.getAsBoolean()) {
        return;
      }
      seen = pauses;
    }
    invalidateAll();
    synchronized (this) {
      if (paused && pauses == seen) {
        paused = false;
        addToAll(-1);
      }
    }
  }

  private void addToAll(long amount) {
    for (int i = 0; i < STRIPES; i++) {
      stripes.addAndGet(i, amount);
    }
  }

  /** News from Redis may still be on its way when the cache closes. */
  private void rethrowUnlessClosed(IllegalStateException e) {
    if (!region.isClosed()) {
      throw e;
    }
  }

  private static int stripeOf(int hash) {
    return hash & (STRIPES - 1);
  }
}
