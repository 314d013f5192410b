package io.cistern.spring;

import io.cistern.Pool;
import io.cistern.Stats;
import io.cistern.internal.jcache.store.RemoteLink;
import io.cistern.internal.report.CacheColumn;
import io.cistern.internal.report.PoolReport;
import io.cistern.spring.internal.CacheRegistry;
import io.cistern.spring.internal.LabeledCache;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.binder.BaseUnits;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;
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
    for (double multiple : PoolReport.MULTIPLES) {
      Gauge.builder(
              "cistern.pool.hit.ratio.forecast",
              pool,
              open -> open.hitRatioAt((long) (multiple * open.size())).orElse(Double.NaN))
          .tag("times.size", String.valueOf(multiple))
          .description(
              "The hit ratio that recent reads would have had at this multiple of the pool's size")
          .register(registry);
    }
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
      bindReport(registry);
    }

    /** Binds the figures that the page has beyond those above. */
    private void bindReport(MeterRegistry registry) {
      gauge(registry, "hit.ratio.recent", CacheColumn.RECENT_HIT_RATIO);
      gauge(registry, "by.reference", CacheColumn.BY_REFERENCE);
      gauge(registry, "write.backlog", CacheColumn.WRITE_BACKLOG);
      counter(registry, "write.failures", CacheColumn.WRITE_FAILURES);
      counter(registry, "expirations", CacheColumn.EXPIRATIONS);
      counter(registry, "load.failures", CacheColumn.LOAD_FAILURES);
      TimeGauge.builder(
              "cistern.cache.evicted.after",
              cache,
              TimeUnit.MILLISECONDS,
              figure(CacheColumn.EVICTED_AFTER_MILLIS))
          .tags(getTagsWithCacheName())
          .description(CacheColumn.EVICTED_AFTER_MILLIS.meaning())
          .register(registry);
      FunctionTimer.builder(
              "cistern.cache.loads",
              cache,
              open -> open.figures().activity().loads(),
              open -> (double) open.figures().activity().loadNanos(),
              TimeUnit.NANOSECONDS)
          .tags(getTagsWithCacheName())
          .description("The calls of its loader, or of a method with sync = true, and their time")
          .register(registry);
    }

    private void gauge(MeterRegistry registry, String name, CacheColumn column) {
      Gauge.builder("cistern.cache." + name, cache, figure(column))
          .tags(getTagsWithCacheName())
          .description(column.meaning())
          .register(registry);
    }

    private void counter(MeterRegistry registry, String name, CacheColumn column) {
      FunctionCounter.builder("cistern.cache." + name, cache, figure(column))
          .tags(getTagsWithCacheName())
          .description(column.meaning())
          .register(registry);
    }

    private static ToDoubleFunction<LabeledCache> figure(CacheColumn column) {
      return open -> {
        Number value = column.of(open.figures());
        return value == null ? Double.NaN : value.doubleValue();
      };
    }

    private long count(ToLongFunction<Stats> which) {
      return cache.stats().map(which::applyAsLong).orElse(0L);
    }
  }
}
