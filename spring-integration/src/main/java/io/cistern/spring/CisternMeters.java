package io.cistern.spring;

import io.cistern.Pool;
import io.cistern.Stats;
import io.cistern.internal.jcache.store.RemoteLink;
import io.cistern.spring.internal.CacheRegistry;
import io.cistern.spring.internal.LabeledCache;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.BaseUnits;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.function.ToLongFunction;

/**
 * The meters of the pool and of each cache, for as long as it is open. They read the counts that
 * the pool always keeps, so they need neither JMX nor JCache's statistics.
 */
final class CisternMeters implements MeterBinder {
  private final CacheRegistry caches;

  CisternMeters(CacheRegistry caches) {
    this.caches = caches;
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    caches.observe(
        new CacheRegistry.Observer() {
          @Override
          public void opened(Pool pool) {
            bindPool(pool, registry);
          }

          @Override
          public void added(LabeledCache cache) {
            new CacheMeters(cache).bindTo(registry);
          }

          @Override
          public void linked(String label, RemoteLink link) {
            new RedisMeters(label, link::status).bindTo(registry);
          }

          @Override
          public void removed(LabeledCache cache) {
            // Micrometer's binder does not say which meters it makes, so it makes them once more.
            var scratch = new SimpleMeterRegistry();
            new CacheMeters(cache).bindTo(scratch);
            scratch.forEachMeter(meter -> registry.removeByPreFilterId(meter.getId()));
          }
        });
  }

  private static void bindPool(Pool pool, MeterRegistry registry) {
    Gauge.builder("cistern.pool.size", pool, Pool::size)
        .description("The size of the pool")
        .baseUnit(BaseUnits.BYTES)
        .register(registry);
    Gauge.builder("cistern.pool.used", pool, open -> count(open, Stats::poolBytes))
        .description("The part of the pool that keys, values and bookkeeping take")
        .baseUnit(BaseUnits.BYTES)
        .register(registry);
    Gauge.builder("cistern.pool.hot.used", pool, open -> count(open, Stats::hotBytes))
        .description("The estimated heap that hot values take")
        .baseUnit(BaseUnits.BYTES)
        .register(registry);
    Gauge.builder("cistern.pool.entries", pool, open -> count(open, Stats::entries))
        .description("The number of entries in the pool")
        .register(registry);
  }

  private static double count(Pool pool, ToLongFunction<Stats> which) {
    try {
      return (double) which.applyAsLong(pool.stats());
    } catch (IllegalStateException closed) {
      return Double.NaN;
    }
  }

  private static final class CacheMeters extends CacheMeterBinder<LabeledCache> {
    private final LabeledCache cache;

    CacheMeters(LabeledCache cache) {
      // Boot's own tags, since Prometheus wants the same ones on all meters of a name.
      super(
          cache,
          cache.name(),
          Tags.of("name", cache.name(), "cache.manager", cache.managerLabel()));
      this.cache = cache;
    }

    @Override
    protected Long size() {
      return count(Stats::entries);
    }

    @Override
    protected long hitCount() {
      return count(Stats::hits);
    }

    @Override
    protected Long missCount() {
      return count(Stats::misses);
    }

    @Override
    protected Long evictionCount() {
      return count(Stats::evictions);
    }

    @Override
    protected long putCount() {
      return count(Stats::puts);
    }

    @Override
    protected void bindImplementationSpecificMetrics(MeterRegistry registry) {
      Gauge.builder("cistern.cache.used", cache, unused -> (double) count(Stats::poolBytes))
          .tags(getTagsWithCacheName())
          .description("The part of the pool that the cache takes")
          .baseUnit(BaseUnits.BYTES)
          .register(registry);
      Gauge.builder("cistern.cache.hot.used", cache, unused -> (double) count(Stats::hotBytes))
          .tags(getTagsWithCacheName())
          .description("The estimated heap that the cache's hot values take")
          .baseUnit(BaseUnits.BYTES)
          .register(registry);
      FunctionCounter.builder(
              "cistern.cache.hot.hits", cache, unused -> (double) count(Stats::hotHits))
          .tags(getTagsWithCacheName())
          .description("The number of hits that a hot value served")
          .register(registry);
      FunctionCounter.builder(
              "cistern.cache.refusals", cache, unused -> (double) count(Stats::refusals))
          .tags(getTagsWithCacheName())
          .description("The number of entries for which no room could be made")
          .register(registry);
    }

    private long count(ToLongFunction<Stats> which) {
      return cache.stats().map(which::applyAsLong).orElse(0L);
    }
  }
}
