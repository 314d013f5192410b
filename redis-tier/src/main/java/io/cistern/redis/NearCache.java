package io.cistern.redis;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.Keyspace;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.BooleanSupplier;

/**
 * Copies of one cache's Redis entries in the pool. No copy is served after its invalidation.
 *
 * <p>An invalidation can arrive before the reply that it makes stale. So keys fall into stripes,
 * each one long: a <i>generation</i> that every invalidation raises, and a count of fills in
 * progress. A reader notes the {@link #generation} before it asks Redis, and {@link #fill} keeps
 * the reply only if that is unchanged both before and after the put. While the count is not zero,
 * other readers of the stripe go to Redis. Nobody waits or takes a lock, so the thread that
 * delivers invalidations never waits for a put that is evicting.
 *
 * <p>A {@link #pause} adds one to every stripe's count, so a hit checks all this in a single read.
 */
final class NearCache {
  private static final int STRIPES = 256;
  private static final long GENERATION = 1L << 32;

  final Keyspace keyspace;
  private final AtomicLongArray stripes = new AtomicLongArray(STRIPES);

  @GuardedBy("this")
  private boolean paused;

  @GuardedBy("this")
  private long pauses;

  /** Starts out paused. */
  NearCache(Keyspace keyspace) {
    this.keyspace = keyspace;
    pause();
  }

  Probe probeOf(byte[] key) {
    return keyspace.probe(key);
  }

  /** Returns whether a copy that is found after this call may be served. */
  boolean isTrusted(int hash) {
    return (int) stripes.get(stripeOf(hash)) == 0;
  }

  long generation(int hash) {
    return stripes.get(stripeOf(hash)) & -GENERATION;
  }

  /** Returns whether a reply that was requested in this generation may still be served. */
  boolean isCurrent(int hash, long generation) {
    return stripes.get(stripeOf(hash)) == generation;
  }

  /** Stores a reply that was requested in this generation, unless it is stale or does not fit. */
  void fill(Probe key, long generation, Payload value) {
    int stripe = stripeOf(key.hash());
    try {
      if ((stripes.incrementAndGet(stripe) & -GENERATION) == generation) {
        keyspace.put(key, value);
      }
    } catch (PoolFullException e) {
      keyspace.remove(key);
    } finally {
      try {
        if (generation(key.hash()) != generation) {
          keyspace.remove(key);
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
      keyspace.remove(probe);
    } catch (IllegalStateException e) {
      rethrowUnlessClosed(e);
    }
  }

  /** Drops every copy, and makes every reply that is still in flight stale. */
  void invalidateAll() {
    addToAll(GENERATION);
    try {
      keyspace.clear();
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
   * Drops all copies and ends a pause, if changes are being tracked. Whoever makes {@code tracked}
   * false must pause afterwards.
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

  /** An invalidation may still arrive after the cache has closed. */
  private void rethrowUnlessClosed(IllegalStateException e) {
    if (!keyspace.isClosed()) {
      throw e;
    }
  }

  private static int stripeOf(int hash) {
    return hash & (STRIPES - 1);
  }
}
