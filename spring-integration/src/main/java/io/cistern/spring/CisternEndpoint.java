package io.cistern.spring;

import io.cistern.Pool;
import io.cistern.Stats;
import io.cistern.spring.internal.CacheRegistry;
import io.cistern.spring.internal.LabeledCache;
import java.util.Comparator;
import java.util.List;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;

/** Shows how the caches share the pool. It reports counts only, never a key or a value. */
@Endpoint(id = "cistern")
final class CisternEndpoint {
  record Report(PoolReport pool, List<CacheReport> caches) implements OperationResponseBody {}

  record PoolReport(
      long sizeBytes,
      long usedBytes,
      long entries,
      double hitRatio,
      long evictions,
      long hotHits,
      long hotBytes) {}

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
      long hotBytes) {}

  private final CacheRegistry registry;

  CisternEndpoint(CacheRegistry registry) {
    this.registry = registry;
  }

  /** Returns the pool and its caches, the largest first. A pool that was never opened is empty. */
  @ReadOperation
  public Report report() {
    Pool pool = registry.pool().orElse(null);
    if (pool == null) {
      return new Report(new PoolReport(0, 0, 0, 0, 0, 0, 0), List.of());
    }
    long size = pool.size();
    Stats all = pool.stats();
    return new Report(
        new PoolReport(
            size,
            all.poolBytes(),
            all.entries(),
            all.hitRatio(),
            all.evictions(),
            all.hotHits(),
            all.hotBytes()),
        registry.caches().stream()
            .flatMap(cache -> cache.stats().map(stats -> describe(cache, stats, size)).stream())
            .sorted(Comparator.comparingLong(CacheReport::usedBytes).reversed())
            .toList());
  }

  private static CacheReport describe(LabeledCache cache, Stats stats, long poolSize) {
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
        stats.hotBytes());
  }
}
