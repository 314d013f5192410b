package io.cistern.internal.engine;

import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The pool's lock. It is held far more briefly than parking takes, so a waiter spins first.
 *
 * <p>When every taker has to wait, handing the lock back and forth moves a dozen cache lines
 * between cores each time, and doubles the time it is held. A waiter that sees this naps once
 * instead, so that each thread gets many puts in a row.
 *
 * <p>A <em>turn</em> is a hold with the pool's structures all to itself. Between turns, {@link
 * Lanes} may change them without the lock.
 */
final class PoolLock {
  private static final int SPINS = Runtime.getRuntime().availableProcessors() > 1 ? 512 : 0;
  private static final int SATURATED = 6;
  private static final long NAP_NANOS = 50_000;

  private final ReentrantLock mutex = new ReentrantLock();
  private volatile @Nullable Runnable recall;
  private long turns;
  private long waits;

  /** How many takers in a row had to wait. Written by the holder, and read as a hint. */
  private int waitsInARow;

  /** Starts a turn. */
  void lock() {
    if (mutex.tryLock()) {
      waitsInARow = 0;
    } else {
      await();
    }
    turns++;
    Runnable due = recall;
    if (due != null) {
      run(due);
    }
  }

  private void run(Runnable due) {
    try {
      due.run();
      recall = null;
    } catch (Error e) {
      unlock(); // The caller expects no lock. The action stays due.
      throw e;
    }
  }

  private void await() {
    boolean naps = waitsInARow >= SATURATED;
    if (naps) {
      LockSupport.parkNanos(this, NAP_NANOS);
    }
    lockBetweenTurns();
    waits++;
    waitsInARow = naps ? SATURATED : waitsInARow + 1;
  }

  /** Takes the lock, and leaves the lanes as they are. */
  void lockBetweenTurns() {
    for (int i = 0; i < SPINS; i++) {
      if (tryLockBetweenTurns()) {
        return;
      }
      Thread.onSpinWait();
    }
    mutex.lock();
  }

  boolean tryLockBetweenTurns() {
    return !mutex.isLocked() && mutex.tryLock();
  }

  void unlock() {
    mutex.unlock();
  }

  /** Unlocks between the turns of a long task, and lets a waiting thread have the next. */
  @SuppressWarnings("ThreadPriorityCheck")
  void unlockForOthers() {
    unlock();
    if (mutex.hasQueuedThreads()) {
      Thread.yield();
    }
  }

  /** Has the next turn begin with an action. Needs the lock. */
  void beforeNextTurn(Runnable action) {
    recall = action;
  }

  /** Takes an empty turn if one is due to begin with an action. */
  void catchUp() {
    if (recall != null) {
      lock();
      unlock();
    }
  }

  /** Returns how often this thread holds the lock, for tests. */
  int holdCount() {
    return mutex.getHoldCount();
  }

  /** Returns the number of turns so far. Needs the lock. */
  long turns() {
    return turns;
  }

  /** Returns how many of them had to wait. Needs the lock. */
  long waits() {
    return waits;
  }
}
