package io.cistern.parity;

import static java.util.Arrays.asList;

import io.cistern.parity.ResultsTest.Unwritable;
import io.cistern.parity.harness.App;
import io.cistern.parity.harness.Comparison;
import io.cistern.parity.harness.Memo;
import io.cistern.parity.harness.Side;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.CreatedExpiryPolicy;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.LoggingCacheErrorHandler;
import org.springframework.cache.interceptor.NamedCacheResolver;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.annotation.Bean;
import reactor.core.publisher.Flux;

/** The beans and settings with which an application shapes its caching. */
class ConfigurationTest {
  private static final Comparison CONFIGURED =
      Comparison.with(Side.CAFFEINE, Configurer.class, AsyncTest.AsyncMode.class);
  private static final Comparison CUSTOMIZED =
      Comparison.with(Side.JCACHE, Customizers.class, Handler.class)
          .settings("spring.cache.cache-names=memo,b");

  static class Configurer implements CachingConfigurer {
    @Override
    public KeyGenerator keyGenerator() {
      return (target, method, arguments) -> method.getName() + ":" + arguments[0];
    }

    @Override
    public CacheErrorHandler errorHandler() {
      return new LoggingCacheErrorHandler();
    }
  }

  /** It records the failures of puts, and lets the call go on. */
  static class Handler extends LoggingCacheErrorHandler implements CachingConfigurer {
    final List<String> failedPuts = new ArrayList<>();

    @Override
    public CacheErrorHandler errorHandler() {
      return this;
    }

    @Override
    public void handleCachePutError(RuntimeException e, Cache cache, Object key, Object value) {
      failedPuts.add(cache.getName() + " " + key);
    }
  }

  static class Customizers {
    final List<String> called = new ArrayList<>();

    @Bean
    Boot.ManagerCustomizer<CacheManager> anyManager() {
      return manager -> called.add("any");
    }

    @Bean
    Boot.ManagerCustomizer<ConcurrentMapCacheManager> anotherKind() {
      return manager -> called.add("concurrent map");
    }

    @Bean
    Boot.ManagerCustomizer<JCacheCacheManager> noNulls() {
      return manager -> manager.setAllowNullValues(false);
    }

    @Bean
    Boot.JCacheCustomizer fleeting() {
      return manager ->
          manager.createCache(
              "fleeting",
              new MutableConfiguration<>()
                  .setExpiryPolicyFactory(
                      CreatedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.ZERO)));
    }

    @Bean
    MutableConfiguration<Object, Object> defaults() {
      return new MutableConfiguration<>().setStoreByValue(false);
    }
  }

  static class OwnManager {
    @Bean
    CacheManager cacheManager() {
      return new ConcurrentMapCacheManager();
    }
  }

  static class SecondManager {
    @Bean(defaultCandidate = false)
    CacheManager second() {
      return new ConcurrentMapCacheManager();
    }
  }

  static class OwnResolver {
    @Bean
    CacheResolver redirected(CacheManager manager) {
      return new NamedCacheResolver(manager, "elsewhere");
    }

    @Bean
    CachingConfigurer configurer(CacheResolver redirected) {
      return new CachingConfigurer() {
        @Override
        public CacheResolver cacheResolver() {
          return redirected;
        }
      };
    }
  }

  static class OwnJCacheManager {
    @Bean
    javax.cache.CacheManager own() {
      var manager = Caching.getCachingProvider().getCacheManager();
      manager.createCache(Memo.CACHE, new MutableConfiguration<>());
      return manager;
    }
  }

  private static List<String> twice(App app) {
    return List.of(app.memo().byKey("k"), app.memo().byKey("k"));
  }

  @AfterAll
  static void stop() {
    CONFIGURED.close();
    CUSTOMIZED.close();
  }

  @Test
  void aConfigurersKeyGeneratorApplies() {
    CONFIGURED.agree(
        List.of("run#1", "run#1"),
        app -> List.of(app.memo().byKey("k"), app.cache(Memo.CACHE).get("byKey:k").get()));
  }

  @Test
  void aSyncMethodWhoseResultCannotBeWrittenRunsOnceUnderALenientHandler() {
    CONFIGURED.agree(
        List.of("kept", 1), app -> List.of(app.memo().sync("k", Unwritable::new).name, app.runs()));
  }

  @Test
  void aFluxWhoseItemsCannotBeWrittenCompletes() {
    CONFIGURED.agree(
        List.of(1L, 1),
        app -> {
          Flux<?> items = app.memo().flux("k", Flux.just(new Unwritable()));
          return List.of(items.count().block(Duration.ofSeconds(20)), app.runs());
        });
  }

  @Test
  void onlyTheCustomizersForThisKindOfManagerAreCalled() {
    CUSTOMIZED.agree(List.of("any"), app -> app.bean(Customizers.class).called);
  }

  @Test
  void namedAndCustomizedCachesExistFromTheStart() {
    CUSTOMIZED.agree(
        List.of("b", "fleeting", "memo"),
        app -> app.bean(CacheManager.class).getCacheNames().stream().sorted().toList());
  }

  @Test
  void aNullThatIsNotAllowedReachesTheErrorHandler() {
    CUSTOMIZED.agree(
        asList(null, 1, List.of("memo k")),
        app ->
            asList(
                app.memo().get("k", () -> null), app.runs(), app.bean(Handler.class).failedPuts));
  }

  @Test
  void aCustomizersCacheKeepsItsExpiry() {
    CUSTOMIZED.agree(
        asList(null, "a"),
        app -> {
          app.cache("fleeting").put("k", "a");
          app.cache("b").put("k", "a");
          return asList(app.cache("fleeting").get("k"), app.cache("b").get("k").get());
        });
  }

  @Test
  void aDefaultConfigurationThatStoresByReferenceApplies() {
    List<String> result = new ArrayList<>();
    CUSTOMIZED.agree(
        true,
        app -> {
          app.memo().put("k", result);
          return app.cache(Memo.CACHE).get("k").get() == result;
        });
  }

  @Test
  void theJCacheBeanHoldsSpringsCaches() {
    CUSTOMIZED.agree(
        List.of("run#1", "run#1", true),
        app -> {
          var jcache = app.bean(javax.cache.CacheManager.class).getCache(Memo.CACHE);
          return List.of(
              app.memo().byKey("k"),
              jcache.get("k"),
              jcache == app.cache(Memo.CACHE).getNativeCache());
        });
  }

  @Test
  void bootsCachePropertiesCanBeInjected() {
    CUSTOMIZED.agree(List.of("memo", "b"), app -> app.bean(Boot.CACHE_PROPERTIES).getCacheNames());
  }

  @Test
  void aManagerThatIsNoDefaultCandidateStandsBesideTheUsualOne() {
    try (var both =
        Comparison.with(Side.CAFFEINE, SecondManager.class)
            .settings("spring.main.lazy-initialization=true")) {
      both.agree(
          List.of(List.of("run#1", "run#1"), List.of()),
          app ->
              List.of(
                  twice(app),
                  List.copyOf(
                      app.context().getBean("second", CacheManager.class).getCacheNames())));
    }
  }

  @Test
  void theSimpleCacheCanStillBeChosen() {
    try (var both = Comparison.with(Side.CAFFEINE).settings("spring.cache.type=simple")) {
      both.agree(ConcurrentMapCacheManager.class, app -> app.bean(CacheManager.class).getClass());
    }
  }

  @Test
  void theApplicationsOwnManagerIsUsed() {
    try (var both = Comparison.with(Side.CAFFEINE, OwnManager.class)) {
      both.agree(
          List.of(List.of("run#1", "run#1"), ConcurrentMapCacheManager.class),
          app -> List.of(twice(app), app.bean(CacheManager.class).getClass()));
    }
  }

  @Test
  void aConfigurersResolverIsUsed() {
    try (var both = Comparison.with(Side.CAFFEINE, OwnResolver.class)) {
      both.agree(
          List.of(List.of("run#1", "run#1"), List.of("elsewhere")),
          app -> List.of(twice(app), List.copyOf(app.bean(CacheManager.class).getCacheNames())));
    }
  }

  @Test
  void theApplicationsOwnJCacheManagerIsUsed() {
    try (var both = Comparison.with(Side.JCACHE, OwnJCacheManager.class)) {
      both.agree(
          List.of(List.of("run#1", "run#1"), "run#1"),
          app ->
              List.of(
                  twice(app),
                  app.bean(javax.cache.CacheManager.class).getCache(Memo.CACHE).get("k")));
    }
  }
}
