package io.cistern.spring;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.spring.internal.ContextPool;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.persistence.Cacheable;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.json.JsonParserFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;

/** An application with JPA, Micrometer and the Actuator, and no setting for Hibernate's cache. */
class FullApplicationTest {
  private static final String REGION = Country.class.getName();

  private static ConfigurableApplicationContext context;
  private static MeterRegistry meters;

  @RegisterExtension final Apps apps = new Apps();

  @Entity(name = "Country")
  @Cacheable
  static class Country {
    @Id long id;
    String name = "Atlantis";
  }

  private static SpringApplicationBuilder withJpa() {
    return Apps.with()
        .properties("spring.autoconfigure.exclude=", "spring.data.jpa.repositories.enabled=false");
  }

  private static SpringApplicationBuilder served(SpringApplicationBuilder app) {
    return app.web(WebApplicationType.SERVLET)
        .properties("server.address=127.0.0.1", "server.port=0", "server.shutdown=immediate");
  }

  @BeforeAll
  static void start() {
    context =
        served(withJpa())
            .properties(
                "cistern.pool.size=8MiB",
                "cistern.caches.small.max-size=64KiB",
                "management.endpoints.web.exposure.include=cistern")
            .run();
    meters = context.getBean(MeterRegistry.class);
  }

  @AfterAll
  static void stop() {
    context.close();
  }

  @Test
  void hibernatesRegionsJoinThePoolThroughAManagerOfTheirOwn() {
    var manager = context.getBean(CisternCacheManager.class);
    long entries = manager.pool().stats().entries();

    saveAndFind(context, 1);

    assertThat(manager.pool().stats().entries()).isEqualTo(entries + 1);
    assertThat(manager.getCacheNames()).doesNotContain(REGION);
    assertThat(gets(REGION, "hit")).isEqualTo(1);
    assertThat(
            meters.get("cache.size").tag("cache", REGION).gauge().getId().getTag("cache.manager"))
        .isEqualTo("entityManagerFactory");
  }

  @Test
  void closingHibernateLeavesSpringsCachesOpen() {
    var own = apps.start(withJpa());
    Cache cache = own.getBean(CacheManager.class).getCache("kept");
    cache.put("key", "value");

    own.getBean(EntityManagerFactory.class).close();

    assertThat(cache.get("key", String.class)).isEqualTo("value");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "hibernate.cache.use_second_level_cache=false",
        "hibernate.javax.cache.uri=shop-cache.properties"
      })
  void hibernatesOwnCacheSettingsAreLeftAlone(String setting) {
    var own = apps.start(withJpa(), "spring.jpa.properties." + setting);

    saveAndFind(own, 1);

    assertThat(own.getBean(ContextPool.class).registry().caches()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain", "a:b=c,d*e?\"f\"", "größe\n缓存"})
  void aCacheCreatedAfterTheStartHasTheStandardMeters(String name) {
    Cache cache = context.getBean(CacheManager.class).getCache(name);

    cache.put("key", "value");
    cache.get("key");
    cache.get("key");
    cache.get("absent");

    assertThat(gets(name, "hit")).isEqualTo(2);
    assertThat(gets(name, "miss")).isEqualTo(1);
    assertThat(meters.get("cache.puts").tag("cache", name).functionCounter().count()).isEqualTo(1);
    assertThat(meters.get("cache.size").tag("cache", name).gauge().value()).isEqualTo(1);
    assertThat(meters.get("cistern.cache.used").tag("cache", name).gauge().value()).isPositive();
  }

  @Test
  void metersFollowACacheThatIsDestroyedAndCreatedAgainThroughJCache() {
    var manager = context.getBean(CisternCacheManager.class);
    manager.createCache("again", new MutableConfiguration<>()).put(1, 1);
    manager.destroyCache("again");
    System.gc();
    assertThat(meters.find("cache.size").tag("cache", "again").gauge()).isNull();

    manager.createCache("again", new MutableConfiguration<>()).putAll(Map.of(1, 1, 2, 2));

    assertThat(meters.get("cache.size").tag("cache", "again").gauge().value()).isEqualTo(2);
  }

  @Test
  void thePoolHasGauges() {
    context.getBean(CacheManager.class).getCache("big").put("key", new byte[1 << 20]);

    assertThat(meters.get("cistern.pool.size").gauge().value()).isEqualTo(8 << 20);
    assertThat(meters.get("cistern.pool.used").gauge().value()).isGreaterThan(1 << 20);
    assertThat(meters.get("cistern.pool.entries").gauge().value()).isPositive();
  }

  @Test
  void theEndpointShowsSharesAndCountsButNoKeyOrValue() throws Exception {
    Cache cache = context.getBean(CacheManager.class).getCache("small");
    for (int i = 0; i < 200; i++) {
      cache.put("private-key-" + i, "private-value".repeat(80));
    }
    cache.get("private-key-199");
    cache.get("absent");

    String body = call(context, "GET").body();

    Map<String, Object> report = JsonParserFactory.getJsonParser().parseMap(body);
    assertThat(((Map<?, ?>) report.get("pool")).get("sizeBytes")).isEqualTo(8 << 20);
    assertThat(body).contains(REGION).doesNotContain("private");
    Map<?, ?> small =
        ((List<?>) report.get("caches"))
            .stream()
                .map(each -> (Map<?, ?>) each)
                .filter(each -> each.get("name").equals("small"))
                .findFirst()
                .orElseThrow();
    assertThat(small.get("hitRatio")).isEqualTo(0.5);
    assertThat((Double) small.get("share")).isBetween(1.0 / 256, 1.0 / 128);
    assertThat(((Number) small.get("evictions")).doubleValue())
        .isGreaterThan(100)
        .isEqualTo(meters.get("cache.evictions").tag("cache", "small").functionCounter().count());
  }

  @Test
  void thePageTheJsonAndTheMetersHaveTheSameFigures() throws Exception {
    Cache cache = context.getBean(CacheManager.class).getCache("reported");
    IntStream.range(0, 2000).forEach(i -> cache.get("private-" + i % 4, () -> "private"));
    cache.put("lambda", (Runnable) () -> {});

    HttpResponse<String> page = call(context, "GET", "/page");
    Map<String, Object> json =
        JsonParserFactory.getJsonParser().parseMap(call(context, "GET").body());
    Map<?, ?> pool = (Map<?, ?>) json.get("pool");
    Map<?, ?> reported =
        ((List<?>) json.get("caches"))
            .stream()
                .map(each -> (Map<?, ?>) each)
                .filter(each -> each.get("name").equals("reported"))
                .findFirst()
                .orElseThrow();

    assertThat(page.headers().firstValue("Content-Type").orElseThrow()).startsWith("text/html");
    assertThat(page.body())
        .contains("data-name='reported'", "99.8%", (String) pool.get("advice"))
        .doesNotContain("private");
    assertThat(
            List.of(
                reported.get("recentHitRatio"), reported.get("loads"), reported.get("byReference")))
        .isEqualTo(List.of(0.998, 4, 1));
    assertThat(reported.get("settings").toString()).contains("name=ttl");
    assertThat(
            meters.get("cistern.cache.hit.ratio.recent").tag("cache", "reported").gauge().value())
        .isEqualTo(0.998);
    assertThat(meters.get("cistern.cache.loads").tag("cache", "reported").functionTimer().count())
        .isEqualTo(4);
    assertThat(meters.get("cistern.cache.by.reference").tag("cache", "reported").gauge().value())
        .isEqualTo(1);
    assertThat(meters.get("cistern.pool.hit.ratio.forecast").gauges())
        .map(gauge -> gauge.value())
        .filteredOn(ratio -> !ratio.isNaN())
        .hasSameSizeAs((List<?>) pool.get("forecast"));
    assertThat(call(context, "GET", "/other").statusCode()).isEqualTo(404);
    assertThat(call(context, "POST", "/page").statusCode()).isEqualTo(405);
  }

  @Test
  void theStartLogsOneLineWithTheSizeTheBackingAndTheSources(@TempDir Path directory)
      throws IOException {
    Path settings =
        Files.writeString(
            directory.resolve("shop.yml"), "cistern:\n  pool.size: 8MiB\n  defaults.ttl: 1h");
    var lines = new ListAppender<ILoggingEvent>();
    var logger = (Logger) LoggerFactory.getLogger("io.cistern");
    lines.start();
    // Boot configures the log anew at each start, before it calls initializers.
    ApplicationContextInitializer<?> listen =
        unused -> {
          logger.setLevel(Level.INFO);
          logger.addAppender(lines);
        };

    apps.start(
        withJpa().initializers(listen), "spring.config.additional-location=file:" + settings);

    logger.detachAppender(lines);
    logger.setLevel(null);
    assertThat(lines.list)
        .map(ILoggingEvent::getFormattedMessage)
        .filteredOn(line -> line.startsWith("Cistern's"))
        .singleElement()
        .asString()
        .startsWith("Cistern's pool has 8 MiB in RAM, with settings from ")
        .containsOnlyOnce("shop.yml");
  }

  @Test
  void theEndpointIsReadOnly() throws Exception {
    assertThat(call(context, "POST").statusCode()).isEqualTo(405);
    assertThat(call(context, "DELETE").statusCode()).isEqualTo(405);
  }

  @Test
  void theEndpointIsNotExposedByDefault() throws Exception {
    var app = apps.start(served(Apps.with()));
    assertThat(call(app, "GET").statusCode()).isEqualTo(404);
    assertThat(call(app, "GET", "/page").statusCode()).isEqualTo(404);
  }

  private static void saveAndFind(ConfigurableApplicationContext app, long id) {
    var factory = app.getBean(EntityManagerFactory.class);
    try (EntityManager entities = factory.createEntityManager()) {
      var country = new Country();
      country.id = id;
      entities.getTransaction().begin();
      entities.persist(country);
      entities.getTransaction().commit();
    }
    try (EntityManager entities = factory.createEntityManager()) {
      assertThat(entities.find(Country.class, id).name).isEqualTo("Atlantis");
    }
  }

  private static double gets(String cache, String result) {
    return meters
        .get("cache.gets")
        .tags("cache", cache, "result", result)
        .functionCounter()
        .count();
  }

  private static HttpResponse<String> call(
      ConfigurableApplicationContext app, String method, String... below) throws Exception {
    String port = app.getEnvironment().getProperty("local.server.port");
    var request =
        HttpRequest.newBuilder(
                URI.create(
                    "http://127.0.0.1:" + port + "/actuator/cistern" + String.join("", below)))
            .method(method, BodyPublishers.noBody());
    return HttpClient.newHttpClient().send(request.build(), BodyHandlers.ofString());
  }
}
