package io.cistern.internal.engine.resize;

import io.cistern.internal.engine.resize.MemoryGauge.Reading;

/**
 * Decides the size of an elastic pool from one reading of the machine's memory at a time.
 *
 * <p>It aims to leave a fifth of the memory available. It shrinks only below a tenth, and grows
 * only above a quarter and half a minute after it last shrank, so that neither step can set off the
 * other.
 */
public final class Governor {
  private static final double SHRINK_BELOW = 0.10;
  private static final double AIM = 0.20;
  private static final double GROW_ABOVE = 0.25;

  /** The percentage of time stalled on memory at which anything short of the aim is too little. */
  private static final double STALLING = 10;

  private static final long CALM_MILLIS = 30_000;

  private final long min;
  private final long max;
  private long calmAt;

  public Governor(long min, long max) {
    this.min = min;
    this.max = max;
  }

  /** Returns the size for a pool that has just opened. */
  long start(Reading reading) {
    return clamp(spare(reading));
  }

  /** Returns the size for a pool of {@code size} that has taken {@code committed} bytes. */
  public long next(Reading reading, long size, long committed, long now) {
    double available = (double) reading.available() / reading.limit();
    if (available < (reading.stalled() >= STALLING ? AIM : SHRINK_BELOW)) {
      calmAt = now + CALM_MILLIS;
      return Math.min(size, clamp(Math.min(size, committed) + spare(reading)));
    }
    if (available > GROW_ABOVE && now >= calmAt) {
      return Math.max(size, clamp(committed + spare(reading)));
    }
    return size;
  }

  private static long spare(Reading reading) {
    return reading.available() - (long) (reading.limit() * AIM);
  }

  private long clamp(long size) {
    return Math.max(min, Math.min(max, size));
  }
}
