package io.cistern.internal.report;

import io.cistern.internal.report.PoolReport.Point;
import io.cistern.internal.support.Names;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** One sentence on the size of a pool, from its forecast. */
public final class Advice {
  public static final String OFF =
      "The forecast is off; set cistern.pool.forecast=true to see whether this size is right.";

  /** Growing is worth it if it saves this part of the misses, and at least a point. */
  private static final double WORTHWHILE = 0.1;

  private static final double POINT = 0.01;

  private static final double NOT_FULL = 0.8;

  private static final Set<String> LIMITS = Set.of("max-size", "max-entries");

  private Advice() {}

  /** Takes the points at the {@link PoolReport#MULTIPLES}, or none. */
  public static String of(List<Point> forecast, long usedBytes, List<PoolReport.Cache> caches) {
    if (forecast.isEmpty()) {
      return "There have not been enough reads for a forecast yet.";
    }
    int present = PoolReport.MULTIPLES.indexOf(1.0);
    Point today = forecast.get(present);
    List<Point> larger = forecast.subList(present + 1, forecast.size());
    double gain =
        larger.stream().mapToDouble(Point::hitRatio).max().orElseThrow() - today.hitRatio();
    if (gain >= Math.max(POINT, WORTHWHILE * (1 - today.hitRatio()))) {
      // The smallest size that gives most of what the largest would.
      Point enough = first(larger, point -> point.hitRatio() >= today.hitRatio() + 0.8 * gain);
      return "Growing the pool to %s would raise the hit ratio from %s to about %s."
          .formatted(
              Units.size(enough.bytes()),
              Units.percent(today.hitRatio()),
              Units.percent(enough.hitRatio()));
    }
    Optional<PoolReport.Cache> capped =
        caches.stream().filter(Advice::evictsAtItsLimit).findFirst();
    if (capped.isPresent() && usedBytes < NOT_FULL * today.bytes()) {
      return "The pool has room, but cache %s evicts at its own max-size or max-entries: raise that, or shrink the pool."
          .formatted(Names.quote(capped.get().name()));
    }
    double bearable = Math.min(POINT, WORTHWHILE * (1 - today.hitRatio()));
    Point least = first(forecast, point -> point.hitRatio() >= today.hitRatio() - bearable);
    if (least.bytes() < today.bytes()) {
      String unlessFilling = usedBytes < today.bytes() / 2 ? ", unless it is still filling" : "";
      return "The pool could shrink to %s and keep a hit ratio of about %s%s."
          .formatted(Units.size(least.bytes()), Units.percent(least.hitRatio()), unlessFilling);
    }
    return "This size is about right: a larger pool would gain little, and a smaller one would lose hits.";
  }

  /** A cache that hits nearly always has no need of a higher limit. */
  private static boolean evictsAtItsLimit(PoolReport.Cache cache) {
    Double hitRatio = cache.figures().recentHitRatio();
    return cache.figures().stats().evictions() > 0
        && hitRatio != null
        && hitRatio < 1 - WORTHWHILE
        && cache.settings().stream()
            .anyMatch(each -> LIMITS.contains(each.name()) && !each.value().equals("none"));
  }

  private static Point first(List<Point> points, Predicate<Point> good) {
    return points.stream().filter(good).findFirst().orElseThrow();
  }
}
