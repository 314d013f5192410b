package io.cistern.internal.jcache.writebehind;

import java.util.function.LongSupplier;

/** The time at which a caller stops waiting for writers. Several caches may share one. */
final class Deadline {
  /** How long a caller waits for writers that get no further, unless a setting says otherwise. */
  static final long PATIENCE_MILLIS = 30_000;

  /** What starts the time again. */
  private enum Renewal {
    NOTHING,
    WRITES,
    WRITES_AND_FIRST_OFFERS
  }

  private final LongSupplier clock;
  private final long millis;
  private volatile Renewal renewal;
  private volatile long start;

  private Deadline(LongSupplier clock, long millis, Renewal renewal) {
    this.clock = clock;
    this.millis = millis;
    this.renewal = renewal;
    start = clock.getAsLong();
  }

  /** Returns a deadline that comes after so many milliseconds, whatever the writers do. */
  static Deadline fixed(LongSupplier clock, long millis) {
    return new Deadline(clock, millis, Renewal.NOTHING);
  }

  /** Returns a deadline that moves on whenever a writer takes a change that is waited for. */
  static Deadline forFlush(LongSupplier clock) {
    return new Deadline(clock, PATIENCE_MILLIS, Renewal.WRITES);
  }

  /** Like {@link #forFlush}, but also lasts while keys are being offered for the first time. */
  static Deadline forClose(LongSupplier clock) {
    return new Deadline(clock, PATIENCE_MILLIS, Renewal.WRITES_AND_FIRST_OFFERS);
  }

  /** Notes that a writer has returned from a call with a change that is waited for. */
  void noteProgress(boolean written, boolean firstOffer) {
    Renewal now = renewal;
    if (now != Renewal.NOTHING
        && (written || (firstOffer && now == Renewal.WRITES_AND_FIRST_OFFERS))) {
      start = clock.getAsLong();
    }
  }

  /** Keeps the deadline where it now is. */
  void freeze() {
    renewal = Renewal.NOTHING;
  }

  boolean hasPassed() {
    return clock.getAsLong() - start >= millis;
  }

  boolean isHalfGone() {
    return clock.getAsLong() - start >= millis / 2;
  }
}
