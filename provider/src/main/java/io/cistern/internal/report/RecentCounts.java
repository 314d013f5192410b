package io.cistern.internal.report;

import java.util.Arrays;
import java.util.OptionalDouble;

/**
 * Turns counts that only rise into their growth over the {@link RecentPeriods}. The first two are
 * hits and misses. Not safe for several threads.
 */
public final class RecentCounts {
  /** A period with fewer reads runs on, so that a quiet night does not leave too few to go by. */
  private static final int MIN_READS_PER_PERIOD = 500;

  private double[] oldest;
  private double[] middle;
  private double[] latest;
  private boolean hasEndedAPeriod;

  public RecentCounts(int counts) {
    oldest = middle = latest = new double[counts];
  }

  public void restart(double[] now) {
    oldest = middle = latest = now;
    hasEndedAPeriod = false;
  }

  public void endPeriod(double[] now) {
    if (now[0] + now[1] - latest[0] - latest[1] >= MIN_READS_PER_PERIOD) {
      oldest = middle;
      middle = latest;
      latest = now;
      hasEndedAPeriod = true;
    }
  }

  public boolean hasEndedAPeriod() {
    return hasEndedAPeriod;
  }

  public double[] recent(double[] now) {
    double[] growth = new double[now.length];
    Arrays.setAll(growth, i -> Math.max(0, now[i] - oldest[i]));
    return growth;
  }

  public static OptionalDouble hitRatioOf(double[] counts) {
    double reads = counts[0] + counts[1];
    return reads == 0 ? OptionalDouble.empty() : OptionalDouble.of(counts[0] / reads);
  }
}
