package io.cistern.internal.report;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Divides a pool's time into periods of five minutes. <i>Recent</i> figures cover the current one
 * and the two before it. A pool has no thread for this, so a period ends with a report or within a
 * few hundred reads from the pool after its time, and a quiet one lasts longer.
 */
public final class RecentPeriods {
  private static final long PERIOD_MILLIS = TimeUnit.MINUTES.toMillis(5);

  private final AtomicLong end;
  private final Runnable onEnd;

  public RecentPeriods(long now, Runnable onEnd) {
    this.end = new AtomicLong(now + PERIOD_MILLIS);
    this.onEnd = onEnd;
  }

  /** Ends the current period if its time is up. The caller must hold no lock of the pool's. */
  public void advance(long now) {
    long due = end.get();
    if (now >= due && end.compareAndSet(due, now + PERIOD_MILLIS)) {
      onEnd.run();
    }
  }
}
