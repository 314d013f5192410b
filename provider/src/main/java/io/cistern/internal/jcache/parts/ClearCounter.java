package io.cistern.internal.jcache.parts;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Counts the calls of {@code clear} and {@code removeAll}, so that a slow change can tell that one
 * has overtaken it. Neither waits for a key that is absent, and {@code clear} waits for none.
 */
public final class ClearCounter {
  private static final long CLEAR = 1L << 32;

  /** Clears in the high half and removals in the low, so that a mark is one read. */
  private final AtomicLong counts = new AtomicLong();

  public long mark() {
    return counts.get();
  }

  public void countClear() {
    counts.addAndGet(CLEAR);
  }

  public void countRemoveAll() {
    counts.incrementAndGet();
  }

  public boolean anySince(long mark) {
    return counts.get() != mark;
  }

  public boolean clearSince(long mark) {
    return counts.get() - mark >= CLEAR;
  }
}
