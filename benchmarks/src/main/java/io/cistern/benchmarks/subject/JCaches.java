package io.cistern.benchmarks.subject;

import static org.ehcache.config.builders.CacheConfigurationBuilder.newCacheConfigurationBuilder;
import static org.ehcache.config.builders.ResourcePoolsBuilder.newResourcePoolsBuilder;

import com.github.benmanes.caffeine.jcache.configuration.CaffeineConfiguration;
import com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider;
import io.cistern.Pool;
import io.cistern.Stats;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternCachingProvider;
import io.cistern.jcache.CisternConfiguration;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Properties;
import java.util.function.ToIntBiFunction;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.Duration;
import javax.cache.expiry.ModifiedExpiryPolicy;
import org.ehcache.config.builders.ConfigurationBuilder;
import org.ehcache.config.builders.ExpiryPolicyBuilder;
import org.ehcache.config.units.MemoryUnit;
import org.ehcache.jsr107.Eh107Configuration;
import org.ehcache.jsr107.EhcacheCachingProvider;

/** Sets up the JCache providers. Apart from its bound, each keeps its defaults. */
public final class JCaches {
  private static final String NAME = "measured";

  private JCaches() {}

  /** Opens a manager whose pool has the given size. */
  public static CisternCacheManager cisternManager(long budget) {
    return cisternManager(budget, new Properties());
  }

  private static CisternCacheManager cisternManager(long budget, Properties settings) {
    settings.setProperty("cistern.pool.size", Long.toString(budget));
    return new CisternCachingProvider()
        .getCacheManager(null, null, settings)
        .unwrap(CisternCacheManager.class);
  }

  /** Returns the counts of a store that was opened as {@link Subject#CISTERN}. */
  public static Stats cisternStats(Store<?, ?> store) {
    return ((JCacheStore<?, ?>) store).cache().unwrap(CisternCache.class).stats();
  }

  static <K, V> JCacheStore<K, V> cistern(Spec<K, V> spec) {
    return cistern(cisternManager(spec.budget()), NAME, spec);
  }

  /** Its pool has another name, so it can be open beside one that keeps hot values. */
  static <K, V> JCacheStore<K, V> coldCistern(Spec<K, V> spec) {
    Properties settings = new Properties();
    settings.setProperty("cistern.pool.name", "cold");
    settings.setProperty("cistern.pool.hot-size", "none");
    return cistern(spec, settings);
  }

  static <K, V> JCacheStore<K, V> cistern(Spec<K, V> spec, Properties settings) {
    return cistern(cisternManager(spec.budget(), settings), NAME, spec);
  }

  /**
   * Opens caches in a pool that makes no forecast. It has another name, so it can be open beside
   * one that does.
   */
  public static <K, V> List<Store<K, V>> cisternsWithoutForecast(Spec<K, V> spec, int count) {
    Properties settings = new Properties();
    settings.setProperty("cistern.pool.name", "unsampled");
    settings.setProperty("cistern.pool.forecast", "false");
    return cisterns(cisternManager(spec.budget(), settings), spec, count);
  }

  /** Returns the pool of a store that was opened as {@link Subject#CISTERN}. */
  public static Pool cisternPool(Store<?, ?> store) {
    return ((JCacheStore<?, ?>) store).cache().unwrap(CisternCache.class).getCacheManager().pool();
  }

  /** Opens caches that share one pool. Closing any of them closes all. */
  static <K, V> List<Store<K, V>> cisterns(Spec<K, V> spec, int count) {
    return cisterns(cisternManager(spec.budget()), spec, count);
  }

  private static <K, V> List<Store<K, V>> cisterns(
      CacheManager manager, Spec<K, V> spec, int count) {
    return IntStream.range(0, count)
        .<Store<K, V>>mapToObj(number -> cistern(manager, NAME + number, spec))
        .toList();
  }

  private static <K, V> JCacheStore<K, V> cistern(
      CacheManager manager, String name, Spec<K, V> spec) {
    MutableConfiguration<K, V> configuration =
        switch (spec.expiry()) {
          case NONE, POLICY_AND_STATISTICS -> standard(spec);
          case TTL -> new CisternConfiguration<>(standard(spec)).setTimeToLive(Expiry.AFTER);
          case TTI -> new CisternConfiguration<>(standard(spec)).setTimeToIdle(Expiry.AFTER);
        };
    Cache<K, V> cache = manager.createCache(name, configuration);
    return new JCacheStore<>(cache, () -> cache.unwrap(CisternCache.class).stats().entries());
  }

  /** There is no heap tier: it would hold references, and lie outside the budget. */
  static <K, V> JCacheStore<K, V> ehcache(Spec<K, V> spec) {
    var configuration =
        newCacheConfigurationBuilder(
            spec.keyType(),
            spec.valueType(),
            newResourcePoolsBuilder().offheap(spec.budget(), MemoryUnit.B));
    configuration =
        switch (spec.expiry()) {
          case NONE -> configuration;
          case TTL, POLICY_AND_STATISTICS ->
              configuration.withExpiry(ExpiryPolicyBuilder.timeToLiveExpiration(Expiry.AFTER));
          case TTI ->
              configuration.withExpiry(ExpiryPolicyBuilder.timeToIdleExpiration(Expiry.AFTER));
        };
    CacheManager manager =
        new EhcacheCachingProvider()
            .getCacheManager(
                URI.create("urn:" + NAME), ConfigurationBuilder.newConfigurationBuilder().build());
    Cache<K, V> cache =
        manager.createCache(NAME, Eh107Configuration.fromEhcacheCacheConfiguration(configuration));
    manager.enableStatistics(NAME, spec.expiry() == Expiry.POLICY_AND_STATISTICS);
    return new JCacheStore<>(cache, () -> StreamSupport.stream(cache.spliterator(), false).count());
  }

  static <K, V> JCacheStore<K, V> caffeine(Spec<K, V> spec, boolean byValue) {
    return caffeine(caffeineConfiguration(spec, byValue));
  }

  /** Opens a Caffeine that evicts on the caller's thread, and so never overshoots its bound. */
  public static JCacheStore<Long, byte[]> exactCaffeine(Spec<Long, byte[]> spec) {
    CaffeineConfiguration<Long, byte[]> configuration = caffeineConfiguration(spec, false);
    configuration.setExecutorFactory(() -> Runnable::run);
    return caffeine(configuration);
  }

  /** Its bookkeeping is not charged to the budget, nor are its keys unless entries are weighed. */
  private static <K, V> CaffeineConfiguration<K, V> caffeineConfiguration(
      Spec<K, V> spec, boolean byValue) {
    var configuration = new CaffeineConfiguration<>(standard(spec).setStoreByValue(byValue));
    ToIntBiFunction<K, V> weigher = spec.weigher();
    if (weigher == null) {
      configuration.setMaximumSize(OptionalLong.of(spec.capacity()));
    } else {
      configuration.setMaximumWeight(OptionalLong.of(spec.budget()));
      configuration.setWeigherFactory(Optional.of(() -> weigher::applyAsInt));
    }
    if (spec.expiry() == Expiry.TTL) {
      configuration.setExpireAfterWrite(OptionalLong.of(Expiry.AFTER.toNanos()));
    } else if (spec.expiry() == Expiry.TTI) {
      configuration.setExpireAfterAccess(OptionalLong.of(Expiry.AFTER.toNanos()));
    }
    return configuration;
  }

  private static <K, V> JCacheStore<K, V> caffeine(CaffeineConfiguration<K, V> configuration) {
    Cache<K, V> cache =
        new CaffeineCachingProvider().getCacheManager().createCache(NAME, configuration);
    com.github.benmanes.caffeine.cache.Cache<?, ?> inner =
        cache.unwrap(com.github.benmanes.caffeine.cache.Cache.class);
    return new JCacheStore<>(
        cache,
        () -> {
          inner.cleanUp();
          return inner.estimatedSize();
        });
  }

  private static <K, V> MutableConfiguration<K, V> standard(Spec<K, V> spec) {
    var configuration = new MutableConfiguration<K, V>().setTypes(spec.keyType(), spec.valueType());
    return spec.expiry() == Expiry.POLICY_AND_STATISTICS
        ? configuration
            .setExpiryPolicyFactory(ModifiedExpiryPolicy.factoryOf(Duration.ONE_HOUR))
            .setStatisticsEnabled(true)
        : configuration;
  }
}
