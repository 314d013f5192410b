package io.cistern.spring;

import static io.cistern.spring.Apps.configurationOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.Pool;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternConfiguration;
import io.cistern.spring.internal.ContextPool;
import io.cistern.spring.internal.SpringCacheManager;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.annotation.PreDestroy;
import java.lang.ref.WeakReference;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.List;
import javax.cache.Caching;
import javax.cache.configuration.Configuration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.OverridingClassLoader;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/** When the starter steps in, and how its pool lives and ends with the context. */
class ContextsTest {
  @RegisterExtension final Apps apps = new Apps();
  @RegisterExtension final Warned warned = new Warned();

  @Test
  void besideTheApplicationsOwnManagerThePoolOpensOnlyWhenItIsAskedFor() {
    var context = apps.start(Apps.with(ConcurrentMapCacheManager.class), "cistern.pool.size=2m");
    MeterRegistry meters = context.getBean(MeterRegistry.class);

    assertThat(context.getBean(CacheManager.class)).isInstanceOf(ConcurrentMapCacheManager.class);
    assertThat(context.getBean(ContextPool.class).managers()).isEmpty();
    assertThat(warned.messages).singleElement().asString().contains("'cistern.pool.size'");

    assertThat(poolOf(context).size()).isEqualTo(2 << 20);
    assertThat(meters.get("cistern.pool.size").gauge().value()).isEqualTo(2 << 20);
  }

  static class OwnManagerOverJCache {
    @Bean
    JCacheCacheManager jCacheCacheManager(javax.cache.CacheManager jcache) {
      return new JCacheCacheManager(jcache);
    }
  }

  @Test
  void theApplicationsOwnManagerCanBeBuiltOverTheJCacheBean() {
    var context =
        apps.start(Apps.with(OwnManagerOverJCache.class), "spring.cache.cache-names=same");

    cacheOf(context).put("key", 1);

    assertThat(poolOf(context).stats().entries()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"simple", "none"})
  void itOpensNothingForAnotherCacheType(String type) {
    var context = apps.start("spring.cache.type=" + type);

    assertThat(context.getBean(CacheManager.class)).isNotInstanceOf(SpringCacheManager.class);
    assertThat(context.getBean(ContextPool.class).managers()).isEmpty();
  }

  @Test
  void aSettingOrACustomizerMakesTheManagerWaitForTransactions() {
    var bySetting = apps.start("cistern.spring.transaction-aware=true");
    var byCustomizer =
        apps.start(
            Apps.with()
                .initializers(
                    Customizers.of(
                        "CacheManagerCustomizer",
                        JCacheCacheManager.class,
                        manager -> manager.setTransactionAware(true))));
    var database = new DriverManagerDataSource("jdbc:h2:mem:");
    var transactions = new TransactionTemplate(new DataSourceTransactionManager(database));

    for (var context : List.of(bySetting, byCustomizer)) {
      transactions.executeWithoutResult(status -> cacheOf(context).put("price", 10));
      transactions.executeWithoutResult(
          status -> {
            cacheOf(context).put("price", 99);
            status.setRollbackOnly();
          });

      assertThat(cacheOf(context).get("price", Integer.class)).isEqualTo(10);
    }
  }

  @Test
  void destroyedCachesLeaveNothingBehind() throws InterruptedException {
    var context = apps.start();
    MeterRegistry meters = context.getBean(MeterRegistry.class);
    var jcache = context.getBean(CisternCacheManager.class);
    var remains = new ArrayList<WeakReference<Object>>();

    for (int i = 0; i < 100; i++) {
      Cache cache = context.getBean(CacheManager.class).getCache("tenant" + i);
      cache.put("key", i);
      remains.add(new WeakReference<>(cache.getNativeCache()));
      assertThat(meters.find("cache.size").gauges()).hasSize(1);
      if (i % 2 == 0) {
        jcache.destroyCache(cache.getName());
      } else {
        jcache.getCache(cache.getName()).close();
      }
    }

    assertThat(meters.getMeters()).noneMatch(meter -> meter.getId().getTag("cache") != null);
    for (WeakReference<Object> cache : remains) {
      assertCollected(cache);
    }
  }

  @Test
  void itBacksOffForAnotherJCacheProvider() {
    var context =
        apps.start(
            Apps.with().lazyInitialization(true).sources(OwnResolution.class),
            "spring.cache.jcache.provider=com.example.OtherProvider");

    assertThat(context.getBeansOfType(ContextPool.class)).isEmpty();
  }

  /** Keeps Spring from asking for a cache manager, since that provider does not exist. */
  static class OwnResolution implements CachingConfigurer {
    @Override
    public CacheManager cacheManager() {
      return new ConcurrentMapCacheManager();
    }
  }

  static class DefaultConfiguration {
    @Bean
    Configuration<Object, Object> defaults() {
      return new CisternConfiguration<>().setMaxSize(1 << 20);
    }
  }

  @Test
  void whatWasWrittenForBootsJCacheSupportStillApplies() {
    var context =
        apps.start(
            Apps.with(DefaultConfiguration.class)
                .initializers(Customizers.ofJCacheManager(ContextsTest::customize)),
            "spring.cache.type=jcache",
            "spring.cache.cache-names=named,customized");

    assertThat(context.getBean(CacheManager.class))
        .isInstanceOf(SpringCacheManager.class)
        .satisfies(
            manager -> assertThat(manager.getCacheNames()).containsOnly("named", "customized"));
    assertThat(configurationOf(context, "named").getMaxSize()).isEqualTo(1 << 20);
    assertThat(configurationOf(context, "customized").isEvictable()).isFalse();
  }

  private static void customize(javax.cache.CacheManager manager) {
    assertThat(manager.getCache("named")).as("listed caches come first").isNotNull();
    manager.createCache("customized", new CisternConfiguration<>().setEvictable(false));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "classpath:shop-cache.properties"})
  void twoContextsNeitherSeeNorCloseEachOthersCaches(String file) {
    var first = apps.start("cistern.pool.size=2m", "spring.cache.jcache.config=" + file);
    var second = apps.start("cistern.pool.size=4m", "spring.cache.jcache.config=" + file);
    Pool firstPool = poolOf(first);
    cacheOf(first).put("first", 1);
    cacheOf(second).put("second", 2);

    assertThat(cacheOf(second).get("first")).isNull();
    assertThat(List.of(firstPool.size(), poolOf(second).size()))
        .containsExactly(2L << 20, 4L << 20);

    first.close();
    Caching.getCachingProvider().close();

    assertThat(cacheOf(second).get("second", Integer.class)).isEqualTo(2);
    assertThatIllegalStateException().isThrownBy(() -> firstPool.newCache("late").create());
  }

  @Test
  void contextsThatNameOnePoolShareItButNotTheirCaches() {
    var first = apps.start("cistern.pool.name=common");
    var second = apps.start("cistern.pool.name=common");
    cacheOf(first).put("key", 1);

    assertThat(poolOf(second)).isSameAs(poolOf(first));
    assertThat(cacheOf(second).get("key")).isNull();
  }

  /** A class that each restart loads anew. */
  public record Reloaded() {}

  @Test
  void aRestartWithANewClassLoaderGetsItsOwnClassesAndFreesTheOldPool() throws Exception {
    apps.start().close(); // Static fields of Boot keep the loader of the first start in a JVM.
    Remains old = runOnceWithANewLoader();
    runOnceWithANewLoader();

    assertCollected(old.pool());
    assertCollected(old.loader());
  }

  @Test
  void aPoolThatOutlivesARestartDoesNotKeepTheOldClassLoader() throws Exception {
    var survivor = apps.start("cistern.pool.name=common");

    Remains old = runOnceWithANewLoader("cistern.pool.name=common");

    assertCollected(old.loader());
    assertThat(old.pool().get()).isSameAs(poolOf(survivor));
  }

  private record Remains(WeakReference<Pool> pool, WeakReference<ClassLoader> loader) {}

  private static void assertCollected(WeakReference<?> reference) throws InterruptedException {
    for (int i = 0; i < 20 && !reference.refersTo(null); i++) {
      clearSoftReferences();
      Thread.sleep(20);
    }
    assertThat(reference.get()).isNull();
  }

  /** Spring's own caches hold a loader softly, and the JVM clears those before it refuses. */
  private static void clearSoftReferences() {
    long words = Runtime.getRuntime().maxMemory() / Long.BYTES + 1;
    assertThatThrownBy(() -> LongBuffer.allocate(Math.toIntExact(words)))
        .isInstanceOf(OutOfMemoryError.class);
  }

  private static Remains runOnceWithANewLoader(String... settings) throws Exception {
    var loader =
        new OverridingClassLoader(ContextsTest.class.getClassLoader()) {
          @Override
          protected boolean isEligibleForOverriding(String name) {
            return name.equals(Reloaded.class.getName());
          }
        };
    Class<?> type = loader.loadClass(Reloaded.class.getName());
    Pool pool;
    var app =
        Apps.with()
            .resourceLoader(new DefaultResourceLoader(loader))
            .properties("cistern.defaults.ttl=1h") // Deadlines start the pool's thread.
            .properties(settings);
    ClassLoader usual = Thread.currentThread().getContextClassLoader();
    Thread.currentThread().setContextClassLoader(loader);
    try (var context = app.run()) {
      pool = poolOf(context);
      assertThat(cacheOf(context).get("key")).isNull();
      cacheOf(context).put("key", type.getConstructor().newInstance());
      assertThat(cacheOf(context).get("key").get())
          .isInstanceOf(type)
          .isNotInstanceOf(Reloaded.class);
    } finally {
      Thread.currentThread().setContextClassLoader(usual);
    }
    if (settings.length == 0) {
      assertThatIllegalStateException().isThrownBy(() -> pool.newCache("late").create());
    }
    return new Remains(new WeakReference<>(pool), new WeakReference<>(loader));
  }

  static class Greetings {
    @Cacheable("greetings")
    public String of(String name) {
      return "bye, " + name;
    }
  }

  static class Leaver {
    private final Greetings greetings;
    String lastWords;

    Leaver(Greetings greetings) {
      this.greetings = greetings;
    }

    @PreDestroy
    void leave() {
      lastWords = greetings.of("all");
    }
  }

  @Test
  void cachesOutliveTheBeansThatUseThem() {
    var context = apps.start(Apps.with(Greetings.class, Leaver.class));
    Leaver leaver = context.getBean(Leaver.class);

    context.close();

    assertThat(leaver.lastWords).isEqualTo("bye, all");
  }

  private static Cache cacheOf(ConfigurableApplicationContext context) {
    return context.getBean(CacheManager.class).getCache("same");
  }

  private static Pool poolOf(ConfigurableApplicationContext context) {
    return context.getBean(CisternCacheManager.class).pool();
  }
}
