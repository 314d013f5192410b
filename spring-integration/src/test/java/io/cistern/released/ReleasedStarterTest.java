package io.cistern.released;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternConfiguration;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import jakarta.persistence.Cacheable;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.List;
import java.util.Map;
import javax.cache.Cache;
import javax.management.JMException;
import javax.management.ObjectName;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.Banner;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.json.JsonParserFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * The names by which dashboards, scripts and settings reach the released starter. A name may be
 * added here, but none may go.
 */
class ReleasedStarterTest {
  private static final String REGION = Harbour.class.getName();

  /** The label of each cache's manager, for one cache of Spring's and one of Hibernate's. */
  private static final Map<String, String> MANAGERS =
      Map.of("prices", "cacheManager", REGION, "entityManagerFactory");

  private static ConfigurableApplicationContext context;

  @EnableAutoConfiguration
  @EnableCaching
  static class Application {}

  @Entity(name = "Harbour")
  @Cacheable
  static class Harbour {
    @Id long id;
  }

  @BeforeAll
  static void start() {
    var environment = new StandardEnvironment();
    String variables = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
    environment
        .getPropertySources()
        .replace(
            variables,
            new SystemEnvironmentPropertySource(
                variables, Map.of("CISTERN_POOL_SIZE", "8MiB", "CISTERN_DEFAULTS_MAX_SIZE", "1m")));
    context =
        new SpringApplicationBuilder(Application.class)
            .environment(environment)
            .bannerMode(Banner.Mode.OFF)
            .registerShutdownHook(false)
            .properties(
                "spring.application.name=released",
                "spring.data.jpa.repositories.enabled=false",
                "server.address=127.0.0.1",
                "server.port=0",
                "server.shutdown=immediate",
                "management.endpoints.web.exposure.include=cistern",
                "spring.cache.cache-names=prices",
                "cistern.caches.dashed.max-size=101k",
                "cistern.caches.camel.maxSize=102k",
                "cistern.caches.snake.max_size=103k",
                "cistern.caches[com.Shop].max-size=104k",
                "cistern.caches.org.*.max-size=105k")
            .run();
  }

  @AfterAll
  static void stop() {
    context.close();
  }

  @ParameterizedTest
  @CsvSource({
    "cistern.pool.size, GAUGE, bytes",
    "cistern.pool.used, GAUGE, bytes",
    "cistern.pool.entries, GAUGE,"
  })
  void thePoolKeepsItsMeters(String name, Meter.Type type, String unit) {
    assertMeter(name, Tags.empty(), type, unit);
  }

  @ParameterizedTest
  @CsvSource({
    "cache.gets, COUNTER, , hit",
    "cache.gets, COUNTER, , miss",
    "cache.puts, COUNTER, ,",
    "cache.evictions, COUNTER, ,",
    "cache.size, GAUGE, ,",
    "cistern.cache.used, GAUGE, bytes,",
    "cistern.cache.refusals, COUNTER, ,"
  })
  void aCacheKeepsItsMetersAndTheirTags(String name, Meter.Type type, String unit, String result) {
    MANAGERS.forEach(
        (cache, manager) -> {
          Tags tags = Tags.of("cache", cache, "name", cache, "cache.manager", manager);
          assertMeter(name, result == null ? tags : tags.and("result", result), type, unit);
        });
  }

  /** The type and the unit count too, since Prometheus makes them part of the name. */
  private static void assertMeter(String name, Tags tags, Meter.Type type, String unit) {
    Meter.Id id = context.getBean(MeterRegistry.class).get(name).tags(tags).meter().getId();

    assertThat(id.getType()).isEqualTo(type);
    assertThat(id.getBaseUnit()).isEqualTo(unit);
  }

  @Test
  void theEndpointKeepsItsIdAndItsFields() throws Exception {
    String port = context.getEnvironment().getProperty("local.server.port");
    var request =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/actuator/cistern"));

    String body = HttpClient.newHttpClient().send(request.build(), BodyHandlers.ofString()).body();

    Map<String, Object> report = JsonParserFactory.getJsonParser().parseMap(body);
    assertNumbers(report.get("pool"), "sizeBytes", "usedBytes", "entries", "hitRatio", "evictions");
    MANAGERS.forEach(
        (name, manager) -> {
          Map<?, ?> cache =
              ((List<?>) report.get("caches"))
                  .stream()
                      .map(each -> (Map<?, ?>) each)
                      .filter(each -> name.equals(each.get("name")))
                      .findFirst()
                      .orElseThrow();
          assertThat(cache.get("manager")).isEqualTo(manager);
          assertNumbers(
              cache,
              "usedBytes",
              "share",
              "entries",
              "hits",
              "misses",
              "hitRatio",
              "evictions",
              "expirations",
              "refusals");
        });
  }

  private static void assertNumbers(Object json, String... fields) {
    for (String field : fields) {
      assertThat(((Map<?, ?>) json).get(field)).as(field).isInstanceOf(Number.class);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "dashed, 101",
    "camel, 102",
    "snake, 103",
    "com.Shop, 104",
    "org.shop, 105",
    "other, 1024"
  })
  @SuppressWarnings("unchecked")
  void aKeyKeepsItsSpellingsInSpringsEnvironment(String name, long kibibytes) {
    var cache = (Cache<?, ?>) context.getBean(CacheManager.class).getCache(name).getNativeCache();

    assertThat(cache.getConfiguration(CisternConfiguration.class).getMaxSize())
        .isEqualTo(kibibytes << 10);
  }

  @Test
  void thePoolsMBeanIsNamedAfterTheApplication() throws JMException {
    var pool = new ObjectName("io.cistern:type=Pool,name=released");

    assertThat(ManagementFactory.getPlatformMBeanServer().getAttribute(pool, "Size"))
        .isEqualTo(8L << 20);
  }

  @Test
  void theManagersKeepTheirBeanNames() {
    assertThat(context.getBean("cacheManager")).isInstanceOf(CacheManager.class);
    assertThat(context.getBean("jCacheCacheManager")).isInstanceOf(CisternCacheManager.class);
  }
}
