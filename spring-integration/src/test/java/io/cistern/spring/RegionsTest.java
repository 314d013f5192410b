package io.cistern.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternConfiguration;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.persistence.Cacheable;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import java.io.File;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import javax.cache.Cache;
import org.hibernate.SessionFactory;
import org.hibernate.cache.jcache.internal.JCacheRegionFactory;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;

/** Which caches Hibernate gets from the starter, and when the starter leaves it alone. */
class RegionsTest {
  private static final String REGION = Island.class.getName();
  private static final String TIMESTAMPS = "default-update-timestamps-region";

  @RegisterExtension final Apps apps = new Apps();
  @RegisterExtension final Warned warned = new Warned();

  @Entity(name = "Island")
  @Cacheable
  static class Island {
    @Id long id;
  }

  static class OneUnit {
    @Bean
    LocalContainerEntityManagerFactoryBean first() {
      return unit();
    }
  }

  static class AnotherUnit {
    @Bean
    LocalContainerEntityManagerFactoryBean second() {
      return unit();
    }
  }

  private static LocalContainerEntityManagerFactoryBean unit() {
    var unit = new LocalContainerEntityManagerFactoryBean();
    String url = "jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1";
    unit.setDataSource(new DriverManagerDataSource(url));
    unit.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
    unit.setManagedTypes(PersistenceManagedTypes.of(REGION));
    unit.getJpaPropertyMap().put("hibernate.hbm2ddl.auto", "create");
    unit.getJpaPropertyMap().put("hibernate.cache.use_query_cache", "true");
    return unit;
  }

  /** As generated applications do, this gives every region the same expiry. */
  private static void createRegions(javax.cache.CacheManager manager) {
    for (String name : List.of(REGION, TIMESTAMPS)) {
      manager.createCache(name, new CisternConfiguration<>().setTimeToLive(Duration.ofHours(1)));
    }
  }

  private static SessionFactory factory(ConfigurableApplicationContext context, String unit) {
    return context.getBean(unit, EntityManagerFactory.class).unwrap(SessionFactory.class);
  }

  private static Cache<Object, Object> region(
      ConfigurableApplicationContext context, String unit, String name) {
    var regions =
        factory(context, unit)
            .unwrap(SessionFactoryImplementor.class)
            .getCache()
            .getRegionFactory();
    return ((JCacheRegionFactory) regions).getCacheManager().getCache(name);
  }

  private static void cacheAnIsland(ConfigurableApplicationContext context, String unit) {
    factory(context, unit).inTransaction(session -> session.persist(new Island()));
    factory(context, unit).inSession(session -> session.find(Island.class, 0L));
    assertThat(region(context, unit, REGION)).hasSize(1);
  }

  private static boolean expires(Cache<?, ?> cache) {
    return Apps.configurationOf(cache)
            .getExpiryPolicyFactory()
            .create()
            .getExpiryForCreation()
            .getDurationAmount()
        > 0;
  }

  @ParameterizedTest(name = "{0} first, type {1}")
  @CsvSource({"first, jcache", "cacheManager, jcache", "first, none"})
  void hibernateUsesTheCachesThatCustomizersCreate(String firstBean, String type) {
    var context =
        apps.start(
            Apps.with(OneUnit.class)
                .lazyInitialization(true)
                .initializers(Customizers.ofJCacheManager(RegionsTest::createRegions)),
            "spring.cache.type=" + type);

    context.getBean(firstBean);
    cacheAnIsland(context, "first");

    Cache<Object, Object> region = region(context, "first", REGION);
    assertThat(region).isSameAs(context.getBean(CisternCacheManager.class).getCache(REGION));
    assertThat(expires(region)).isTrue();
    assertThat(expires(region(context, "first", TIMESTAMPS))).isFalse();
    assertThat(warned.messages).singleElement().asString().contains(TIMESTAMPS, "ignores");
    var sizes =
        context.getBean(MeterRegistry.class).get("cache.size").tag("cache", REGION).gauges();
    assertThat(sizes).map(gauge -> gauge.getId().getTag("cache.manager")).containsExactly("first");
  }

  @Test
  void twoUnitsGetACustomizersConfigurationButNotEachOthersRows() {
    var context =
        apps.start(
            Apps.with(OneUnit.class, AnotherUnit.class)
                .initializers(Customizers.ofJCacheManager(RegionsTest::createRegions)));

    cacheAnIsland(context, "first");

    assertThat(factory(context, "second").<Island>fromSession(s -> s.find(Island.class, 0L)))
        .isNull();
    assertThat(expires(region(context, "second", REGION))).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"first", "jCacheCacheManager"})
  void aCustomizerMayDependOnTheBeansThatWaitForIt(String dependency) {
    var context =
        apps.start(
            Apps.with(OneUnit.class)
                .initializers(Customizers.ofJCacheManager(RegionsTest::createRegions, dependency)));

    assertThat(expires(context.getBean(CisternCacheManager.class).getCache(REGION))).isTrue();
    boolean tooLate = dependency.equals("first");
    assertThat(expires(region(context, "first", REGION))).isEqualTo(!tooLate);
    assertThat(warned.messages.toString().contains("after Hibernate")).isEqualTo(tooLate);
  }

  static class HandedTheManager {
    @Bean
    LocalContainerEntityManagerFactoryBean first(javax.cache.CacheManager manager) {
      LocalContainerEntityManagerFactoryBean unit = unit();
      unit.getJpaPropertyMap().put("hibernate.javax.cache.cache_manager", manager);
      return unit;
    }
  }

  @Test
  void aUnitThatIsHandedTheManagerFindsItCustomizedAndDoesNotCloseIt() {
    var context =
        apps.start(
            Apps.with(HandedTheManager.class)
                .initializers(Customizers.ofJCacheManager(RegionsTest::createRegions)));
    assertThat(expires(region(context, "first", REGION))).isTrue();

    factory(context, "first").close();

    assertThat(context.getBean(CisternCacheManager.class).isClosed()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"jcache", "simple", "none"})
  void regionsGetTheSettingsAndCanBeClearedWhateverSpringsCachesAre(String type) {
    var context =
        apps.start(
            Apps.with(OneUnit.class), "spring.cache.type=" + type, "cistern.defaults.ttl=1h");
    cacheAnIsland(context, "first");
    CacheManager regions = context.getBean("hibernateRegions", CacheManager.class);

    regions.getCacheNames().forEach(name -> regions.getCache(name).clear());

    assertThat(expires(region(context, "first", REGION))).isTrue();
    assertThat(region(context, "first", REGION)).isEmpty();
    assertThat(region(context, "first", TIMESTAMPS)).isNotEmpty();
    assertThat(context.getBean(CacheManager.class)).isNotSameAs(regions);
    assertThat(context.getBean(MeterRegistry.class).get("cache.gets").tag("cache", REGION).meters())
        .map(meter -> meter.getId().getTag("cache.manager"))
        .containsOnly("first");
  }

  @Test
  void aSpringCacheWithAnEntitysNameIsApartFromItsRegionButClearsIt() {
    var context = apps.start(Apps.with(OneUnit.class));
    var cache = context.getBean(CacheManager.class).getCache(REGION);
    cache.put("key", "value");
    cacheAnIsland(context, "first");
    assertThat(cache.retrieve("key")).isDone();

    cache.clear();

    assertThat(region(context, "first", REGION)).isEmpty();
  }

  static class FromPersistenceXml {
    @Bean
    LocalContainerEntityManagerFactoryBean first() {
      var unit = new LocalContainerEntityManagerFactoryBean();
      unit.setDataSource(new DriverManagerDataSource("jdbc:h2:mem:"));
      unit.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
      unit.setPersistenceXmlLocation("classpath:units.xml");
      return unit;
    }
  }

  /** The provider does not exist, so Hibernate's complaint shows that it was asked for. */
  @Test
  void aProviderNamedInPersistenceXmlIsLeftAlone() {
    assertThatThrownBy(() -> apps.start(Apps.with(FromPersistenceXml.class)))
        .hasStackTraceContaining("com.example.OtherProvider");
  }

  /** Hibernate reads that file once for each JVM. */
  @Test
  void aProviderNamedInHibernatePropertiesIsLeftAlone(@TempDir Path folder) throws Exception {
    Files.writeString(
        folder.resolve("hibernate.properties"),
        "hibernate.javax.cache.provider=com.example.OtherProvider");
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                folder + File.pathSeparator + System.getProperty("java.class.path"),
                Child.class.getName())
            .redirectErrorStream(true)
            .start();

    assertThat(child.getInputStream())
        .asString(StandardCharsets.UTF_8)
        .contains("com.example.OtherProvider");
    assertThat(child.waitFor()).isNotZero();
  }

  static final class Child {
    private Child() {}

    public static void main(String[] arguments) {
      Apps.with(OneUnit.class).run().close();
    }
  }
}
