package io.cistern.internal.report;

import io.cistern.Stats;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A pool and its caches at one moment.
 *
 * @param recentHitRatio null if it has had no reads
 * @param forecast the hit ratio by size, from the smallest; empty if there is none
 * @param caches the largest first
 */
public record PoolReport(
    String name,
    long size,
    String backing,
    Stats stats,
    @Nullable Double recentHitRatio,
    List<Point> forecast,
    String advice,
    List<EffectiveSetting> settings,
    List<EffectiveSetting> unmatched,
    List<Cache> caches) {
  /** The multiples of the present size that a report forecasts. */
  public static final List<Double> MULTIPLES =
      List.of(0.25, 0.35, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0);

  /** The forecast for one size. */
  public record Point(long bytes, double hitRatio) {}

  /** One of the pool's caches. */
  public record Cache(
      String name, String owner, CacheFigures figures, List<EffectiveSetting> settings) {}
}
