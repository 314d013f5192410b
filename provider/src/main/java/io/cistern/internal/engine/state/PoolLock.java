package io.cistern.internal.engine.state;

import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The pool's lock. It is held far more briefly than parking takes, so a waiter spins first.
 *
 * <p>When every taker has to wait, handing the lock back and forth moves a dozen cache lines
 * between cores each time, and doubles the time it is held. A waiter that sees this naps once
 * instead, so that each thread gets many turns in a row.
 */
public final class PoolLock {
  private static final int SPINS = Runtime.getRuntime().availableProcessors() > 1 ? 512 : 0;
  private static final int SATURATED = 6;
  private static final long NAP_NANOS = 50_000;

  private final ReentrantLock mutex = new ReentrantLock();

  /** How many takers in a row had to wait. Written by the holder, and read as a hint. */
  private int waitsInARow;

  public void lock() {
    if (mutex.tryLock()) {
      waitsInARow = 0;
      return;
    }
    boolean naps = waitsInARow >= SATURATED;
    if (naps) {
      LockSupport.parkNanos(this, NAP_NANOS);
    }
    for (int spins = 0; !tryLock(); spins++) {
      if (spins == SPINS) {
        mutex.lock();
        break;
      }
      Thread.onSpinWait();
    }
    waitsInARow = naps ? SATURATED : waitsInARow + 1;
  }

  public boolean tryLock() {
    return !mutex.isLocked() && mutex.tryLock();
  }

  public void unlock() {
    mutex.unlock();
  }

  /** Unlocks between the turns of a long task, and lets a waiting thread have the next. */
  @SuppressWarnings("ThreadPriorityCheck")
  public void unlockForOthers() {
    unlock();
    if (mutex.hasQueuedThreads()) {
      Thread.yield();
    }
  }

  /** Returns how often this thread holds the lock, for tests. */
  public int holdCount() {
    return mutex.getHoldCount();
  }
}
