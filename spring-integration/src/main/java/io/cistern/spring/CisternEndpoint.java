package io.cistern.spring;

import io.cistern.Pool;
import io.cistern.Stats;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.report.CacheFigures;
import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.report.PoolReport.Point;
import io.cistern.spring.internal.CacheRegistry;
import io.cistern.spring.internal.LabeledCache;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;

/** Shows how the caches share the pool. It is read-only, and never shows a key or a value. */
@Endpoint(id = "cistern")
final class CisternEndpoint {
  record Report(PoolReport pool, List<CacheReport> caches, List<EffectiveSetting> unmatchedSettings)
      implements OperationResponseBody {}

  record PoolReport(
      long sizeBytes,
      long usedBytes,
      long entries,
      double hitRatio,
      long evictions,
      long hotHits,
      long hotBytes,
      @Nullable Double recentHitRatio,
      List<Point> forecast,
      String advice,
      List<EffectiveSetting> settings) {}

  /**
   * One cache.
   *
   * @param share its part of the pool's size, from 0 to 1
   * @param fallbackEntries how many of its entries are on the heap because they cannot be copied
   */
  record CacheReport(
      String name,
      String manager,
      long usedBytes,
      double share,
      long entries,
      long fallbackEntries,
      long hits,
      long misses,
      double hitRatio,
      long evictions,
      long expirations,
      long refusals,
      long hotHits,
      long hotBytes,
      @Nullable Double recentHitRatio,
      @Nullable Long evictedAfterMillis,
      long loads,
      long loadFailures,
      @Nullable Double meanLoadMillis,
      long byReference,
      long writeBacklog,
      long writeFailures,
      List<EffectiveSetting> settings) {}

  static final String UNOPENED = "The pool is not open, since nothing has used a cache.";

  private final CacheRegistry registry;

  CisternEndpoint(CacheRegistry registry) {
    this.registry = registry;
  }

  /** Returns the pool and its caches, the largest first. A pool that was never opened is empty. */
  @ReadOperation
  public Report report() {
    Pool pool = registry.pool().orElse(null);
    if (pool == null) {
      return new Report(
          new PoolReport(0, 0, 0, 0, 0, 0, 0, null, List.of(), UNOPENED, List.of()),
          List.of(),
          List.of());
    }
    var report = ((Engine) pool).reports().report();
    long size = report.size();
    Stats all = report.stats();
    return new Report(
        new PoolReport(
            size,
            all.poolBytes(),
            all.entries(),
            all.hitRatio(),
            all.evictions(),
            all.hotHits(),
            all.hotBytes(),
            report.recentHitRatio(),
            report.forecast(),
            report.advice(),
            report.settings()),
        registry.caches().stream()
            .map(cache -> describe(cache, size))
            .sorted(Comparator.comparingLong(CacheReport::usedBytes).reversed())
            .toList(),
        report.unmatched());
  }

  private static CacheReport describe(LabeledCache cache, long poolSize) {
    CacheFigures figures = cache.figures();
    Stats stats = figures.stats();
    CacheFigures.Activity activity = figures.activity();
    return new CacheReport(
        cache.name(),
        cache.managerLabel(),
        stats.poolBytes(),
        (double) stats.poolBytes() / poolSize,
        stats.entries(),
        cache.cache().fallbackEntries(),
        stats.hits(),
        stats.misses(),
        stats.hitRatio(),
        stats.evictions(),
        stats.expirations(),
        stats.refusals(),
        stats.hotHits(),
        stats.hotBytes(),
        figures.recentHitRatio(),
        figures.evictedAfterMillis(),
        activity.loads(),
        activity.loadFailures(),
        activity.meanLoadMillis(),
        activity.byReference(),
        activity.writeBacklog(),
        activity.writeFailures(),
        cache.cache().listing().cache().settings());
  }
}
