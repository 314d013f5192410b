package io.cistern.internal.support;

import java.util.concurrent.locks.LockSupport;

/** Waits for another thread to finish a short task that runs no user code. */
public final class Backoff {
  private static final int SPINS = 256;
  private static final int YIELDS = 16;
  private static final long NAP_NANOS = 50_000;

  /** Every waiter that wakes may take the awaited thread's core, so long waits wake less often. */
  private static final int MAX_DOUBLINGS = 4;

  private Backoff() {}

  /** Spins in the first rounds, then yields, then naps. */
  @SuppressWarnings("ThreadPriorityCheck") // the awaited thread may be waiting for this core
  public static void pause(int round) {
    if (round < SPINS) {
      Thread.onSpinWait();
    } else if (round < SPINS + YIELDS) {
      Thread.yield();
    } else {
      nap(NAP_NANOS << Math.min(MAX_DOUBLINGS, round - SPINS - YIELDS));
    }
  }

  /** Parks even a thread that is interrupted, which would otherwise spin, and leaves it so. */
  public static void nap(long nanos) {
    boolean interrupted = Thread.interrupted();
    // An interrupt also leaves a permit, which ends the first park at once.
    long end = System.nanoTime() + nanos;
    for (long left = nanos; left > 0; left = end - System.nanoTime()) {
      LockSupport.parkNanos(left);
      interrupted |= Thread.interrupted();
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
