package io.cistern.internal.jcache.writebehind;

import java.util.function.LongSupplier;

/** The time at which a caller stops waiting for writers. Several caches may share one. */
final class WriterDeadline {
  /** How long a caller waits for writers that get no further, unless a setting says otherwise. */
  static final long PATIENCE_MILLIS = 30_000;

  /** How long keys go on being offered to writers that answer, but take nothing. */
  private static final long LONGEST_OFFERING_MILLIS = 10 * PATIENCE_MILLIS;

  private final LongSupplier clock;
  private final long millis;
  private volatile boolean renewable;
  private volatile long lastWrite;
  private volatile long lastAnswer;

  private WriterDeadline(LongSupplier clock, long millis, boolean renewable) {
    this.clock = clock;
    this.millis = millis;
    this.renewable = renewable;
    lastWrite = clock.getAsLong();
    lastAnswer = lastWrite;
  }

  /** Returns a deadline that comes after this many milliseconds, whatever the writers do. */
  static WriterDeadline fixed(LongSupplier clock, long millis) {
    return new WriterDeadline(clock, millis, /* renewable= */ false);
  }

  /** Returns a deadline that moves on whenever a writer takes a change that is waited for. */
  static WriterDeadline renewedByProgress(LongSupplier clock) {
    return new WriterDeadline(clock, PATIENCE_MILLIS, /* renewable= */ true);
  }

  /** Notes that a writer has returned from a call with a change that is waited for. */
  void noteAnswer(boolean written) {
    if (renewable) {
      long now = clock.getAsLong();
      lastAnswer = now;
      lastWrite = written ? now : lastWrite;
    }
  }

  /** Keeps the deadline where it now is. */
  void freeze() {
    renewable = false;
  }

  boolean hasPassed() {
    return clock.getAsLong() - lastWrite >= millis;
  }

  /** A key that has yet to get its turn is waited for longer, as long as the writers answer. */
  boolean hasPassedForOffers() {
    long now = clock.getAsLong();
    return now - lastAnswer >= millis || (renewable && now - lastWrite >= LONGEST_OFFERING_MILLIS);
  }

  boolean isHalfGone() {
    return clock.getAsLong() - lastWrite >= millis / 2;
  }
}
