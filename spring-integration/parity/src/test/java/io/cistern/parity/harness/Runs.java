package io.cistern.parity.harness;

import java.util.concurrent.atomic.AtomicInteger;

/** Counts the times that a cached method really ran. */
public final class Runs {
  private final AtomicInteger count = new AtomicInteger();

  /** Counts a run, and returns the text with its number: {@code tea#2} came from the second run. */
  public String next(Object text) {
    return text + "#" + count.incrementAndGet();
  }

  int count() {
    return count.get();
  }

  void reset() {
    count.set(0);
  }
}
