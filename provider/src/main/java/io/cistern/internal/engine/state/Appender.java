package io.cistern.internal.engine.state;

import io.cistern.internal.engine.policy.UnreportedInserts;
import io.cistern.internal.support.Backoff;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/**
 * What a put needs to add a packed entry without the pool's lock: an open extent for each queue,
 * and counts that the pool takes over later. Its lock comes last in the lock order, so whoever
 * holds it waits for nothing.
 */
public final class Appender extends UnreportedInserts {
  private static final AtomicIntegerFieldUpdater<Appender> LOCKED =
      AtomicIntegerFieldUpdater.newUpdater(Appender.class, "locked");

  public final OpenExtent small = new OpenExtent(this, false);
  public final OpenExtent main = new OpenExtent(this, true);

  /** The entries that it has added to the index, and the bytes of those it has replaced. */
  public long newEntries;

  public long deadBytes;

  /** How many puts have found it locked. A hint, written with no lock. */
  int collisions;

  private volatile int locked;

  boolean tryLock() {
    return LOCKED.compareAndSet(this, 0, 1);
  }

  public void lock() {
    for (int round = 0; locked != 0 || !tryLock(); round++) {
      Backoff.pause(round);
    }
  }

  public void unlock() {
    LOCKED.lazySet(this, 0);
  }
}
