package io.cistern.parity;

import static io.cistern.parity.harness.App.outcome;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.parity.harness.App;
import io.cistern.parity.harness.Comparison;
import io.cistern.parity.harness.Memo;
import io.cistern.parity.harness.Side;
import io.cistern.parity.shop.Maker;
import io.cistern.parity.shop.Product;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import java.util.List;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.annotation.Bean;

/** Transactions and Hibernate's second-level cache, beside Boot's JCache support. */
class HibernateTest {
  private static final String MANAGER = "hibernate.javax.cache.cache_manager";
  private static final Comparison GENERATED =
      Comparison.with(Side.JCACHE, Regions.class, HandsOverJCache.class, TransactionAware.class)
          .database()
          .server();

  static class Regions {
    @Bean
    Boot.JCacheCustomizer regions() {
      return manager -> {
        manager.createCache(Memo.CACHE, new MutableConfiguration<>());
        manager.createCache(Product.class.getName(), new MutableConfiguration<>());
        manager.createCache(
            Maker.class.getName(),
            new MutableConfiguration<>()
                .setExpiryPolicyFactory(
                    CreatedExpiryPolicy.factoryOf(new Duration(MILLISECONDS, 50))));
      };
    }
  }

  /** This is how generated applications share their manager with Hibernate. */
  static class HandsOverJCache {
    @Bean
    Boot.HibernateCustomizer secondLevelCache(javax.cache.CacheManager manager) {
      return settings -> settings.put(MANAGER, manager);
    }
  }

  /** This is how Boot's guide does it. */
  static class HandsOverSprings {
    @Bean
    Boot.HibernateCustomizer secondLevelCache(JCacheCacheManager manager) {
      return settings -> settings.put(MANAGER, manager.getCacheManager());
    }
  }

  static class TransactionAware {
    @Bean
    Boot.ManagerCustomizer<JCacheCacheManager> transactionAware() {
      return manager -> manager.setTransactionAware(true);
    }
  }

  @AfterAll
  static void stop() {
    GENERATED.close();
  }

  private static int price(App app) {
    return app.products().findById(1L).orElseThrow().getPrice();
  }

  private static String maker(App app) {
    try (EntityManager entities = app.bean(EntityManagerFactory.class).createEntityManager()) {
      return entities.find(Maker.class, 1L).getName();
    }
  }

  /** Reads a row, changes it behind Hibernate's back, and reads it again: 10 if it was cached. */
  private static int priceAfterAHiddenChange(App app) {
    price(app);
    app.sql().update("update product set price = 99");
    return price(app);
  }

  /** Returns what a region with an expiry and one without give, once the first has expired. */
  private static List<?> afterExpiry(App app) throws InterruptedException {
    priceAfterAHiddenChange(app);
    maker(app);
    app.sql().update("update maker set name = 'New'");
    long deadline = System.nanoTime() + SECONDS.toNanos(10);
    while (!maker(app).equals("New") && System.nanoTime() - deadline < 0) {
      Thread.sleep(10);
    }
    return List.of(maker(app), price(app));
  }

  private static List<?> putInTransaction(App app, int divisor) {
    app.memo().get(1, () -> price(app));
    Object ending =
        outcome(
            () ->
                app.inTransaction(
                    () -> {
                      app.products().findById(1L).orElseThrow().setPrice(99);
                      app.memo().put(1, 99);
                      return 1 / divisor;
                    }));
    return List.of(ending, app.memo().get(1, () -> -1), price(app));
  }

  @Test
  void aPutInATransactionThatRollsBackIsDropped() {
    GENERATED.agree(List.of("ArithmeticException", 10, 10), app -> putInTransaction(app, 0));
  }

  @Test
  void aPutInATransactionThatCommitsIsKept() {
    GENERATED.agree(List.of(1, 99, 99), app -> putInTransaction(app, 1));
  }

  @Test
  void anEvictionWaitsForTheCommit() {
    GENERATED.agree(
        List.of("run#1", "run#1", "run#2"),
        app ->
            List.of(
                app.memo().byKey(1),
                app.inTransaction(
                    () -> {
                      app.memo().evictAll();
                      return app.memo().byKey(1);
                    }),
                app.memo().byKey(1)));
  }

  @Test
  void aRegionThatACustomizerCreatedKeepsItsExpiry() {
    GENERATED.agree(List.of("New", 10), HibernateTest::afterExpiry);
  }

  @Test
  void theCachesEndpointListsAndClearsRegions() {
    String region = "/actuator/caches/" + Product.class.getName();
    for (String path : List.of(region, "/actuator/caches")) {
      GENERATED.agree(
          List.of(10, 200, 204, 99),
          app ->
              List.of(
                  priceAfterAHiddenChange(app),
                  app.http("GET", region).statusCode(),
                  app.http("DELETE", path).statusCode(),
                  price(app)));
    }
  }

  @Test
  void hibernateTakesTheManagerThatSpringsWraps() {
    try (var both =
        Comparison.with(Side.JCACHE, Regions.class, HandsOverSprings.class).database()) {
      both.agree(List.of("New", 10), HibernateTest::afterExpiry);
    }
  }

  /** This has no stock result: Caffeine's provider gives Boot and Hibernate separate managers. */
  @Test
  void hibernateFindsACustomizersRegionsUnaided() throws Exception {
    try (var both = Comparison.with(Side.JCACHE, Regions.class).database()) {
      App app = both.on(Side.STARTER);
      app.reset();

      assertThat(afterExpiry(app)).isEqualTo(List.of("New", 10));
    }
  }

  @Test
  void entitiesAreCachedWhenSpringsCachingIsOff() {
    try (var both = Comparison.with(Side.JCACHE).database().settings("spring.cache.type=none")) {
      both.agree(
          List.of("run#1", "run#2", 10),
          app -> List.of(app.memo().byKey(1), app.memo().byKey(1), priceAfterAHiddenChange(app)));
    }
  }
}
