package io.cistern.internal.engine.memory;

import io.cistern.internal.support.Backoff;
import java.util.concurrent.atomic.AtomicIntegerArray;

/**
 * Counts the threads that read memory without a lock, so that it is not released under them. From
 * Java 22 a shared arena should make such a reader throw, but on Java 25.0.3 a bulk copy that raced
 * with its closing has crashed the JVM. So the gate counts on every JDK.
 *
 * <p>A reader counts itself and then looks whether the gate is shut; the closer shuts it and then
 * looks at the counts. Both steps are volatile, so at least one sees the other. Each stripe has two
 * counts, and readers are steered to one while the other drains, so that steady use cannot keep a
 * count above zero for ever.
 */
final class ReaderGate {

  private static final int SPACING = 32;
  private static final int STRIPES =
      Integer.highestOneBit(Math.max(8, Runtime.getRuntime().availableProcessors()) * 4);

  private final AtomicIntegerArray readers = new AtomicIntegerArray((STRIPES + 1) * SPACING);
  private volatile int side;
  private volatile boolean shut;

  /** Returns a ticket for {@link #exit}, or -1 if the gate is shut. */
  int enter() {

    int ticket = (((int) Thread.currentThread().getId() & (STRIPES - 1)) + 1) * SPACING + side;
    readers.getAndIncrement(ticket);
    if (shut) {
      exit(ticket);
      return -1;
    }
    return ticket;
  }

  void exit(int ticket) {
    readers.getAndDecrement(ticket);
  }

  /** Lets no more readers in, and waits for those inside. */
  void shut() {
    shut = true;
    drain();
  }

  /** Waits for the readers that are inside now. One thread at a time may call it. */
  void drain() {
    for (int turn = 0; turn < 2; turn++) {
      int draining = side;
      side = 1 - draining;
      for (int i = SPACING + draining; i < readers.length(); i += SPACING) {
        for (int round = 0; readers.get(i) != 0; round++) {
          Backoff.pause(round);
        }
      }
    }
  }
}
