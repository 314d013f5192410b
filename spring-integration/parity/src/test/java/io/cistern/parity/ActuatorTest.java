package io.cistern.parity;

import static java.util.Arrays.asList;

import io.cistern.parity.harness.App;
import io.cistern.parity.harness.Comparison;
import io.cistern.parity.harness.Side;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.springframework.boot.json.JsonParserFactory;

/** The {@code caches} endpoint and the cache meters. */
class ActuatorTest {
  private static final Supplier<String> LAMBDA = String::new;

  private static Map<String, Object> json(App app, String path) throws Exception {
    return JsonParserFactory.getJsonParser().parseMap(app.http("GET", path).body());
  }

  @Test
  void theEndpointListsACacheUnderItsManager() {
    Shared.APP.agree(
        List.of("memo", "cacheManager", 404),
        app -> {
          app.memo().byKey("k");
          Map<String, Object> cache = json(app, "/actuator/caches/memo");
          return List.of(
              cache.get("name"),
              cache.get("cacheManager"),
              app.http("GET", "/actuator/caches/unknown").statusCode());
        });
  }

  @Test
  void theEndpointClearsOneCacheOrAll() {
    Shared.APP.agree(
        asList(204, null, null, "b", 204, null),
        app -> {
          app.cache("one").put(1, "a");
          app.cache("one").put(2, LAMBDA);
          app.cache("other").put(1, "b");
          return asList(
              app.http("DELETE", "/actuator/caches/one").statusCode(),
              app.cache("one").get(1),
              app.cache("one").get(2),
              app.cache("other").get(1, String.class),
              app.http("DELETE", "/actuator/caches").statusCode(),
              app.cache("other").get(1));
        });
  }

  @Test
  void metersHaveTheSameNamesTagsAndCounts() {
    try (var both =
        Comparison.with(Side.CAFFEINE)
            .settings(
                "spring.cache.cache-names=copied,kept,loaded",
                "spring.cache.caffeine.spec=recordStats")) {
      for (var each : Map.of("copied", "text", "kept", LAMBDA).entrySet()) {
        both.agree(
            List.of(2.0, 1.0, 1.0, 0.0),
            app -> {
              var cache = app.cache(each.getKey());
              cache.get("k");
              cache.put("k", each.getValue());
              cache.get("k");
              cache.get("k");
              return hitsMissesSizeAndEvictions(app, each.getKey());
            });
      }
      both.agree(
          List.of(1.0, 1.0, 1.0, 0.0),
          app -> {
            app.cache("loaded").get("k", () -> "a");
            app.cache("loaded").get("k", () -> "b");
            return hitsMissesSizeAndEvictions(app, "loaded");
          });
    }
  }

  private static List<Double> hitsMissesSizeAndEvictions(App app, String cache) {
    MeterRegistry meters = app.bean(MeterRegistry.class);
    Tags tags = Tags.of("cache", cache, "name", cache, "cache.manager", "cacheManager");
    return List.of(
        meters.get("cache.gets").tags(tags).tag("result", "hit").functionCounter().count(),
        meters.get("cache.gets").tags(tags).tag("result", "miss").functionCounter().count(),
        meters.get("cache.size").tags(tags).gauge().value(),
        meters.get("cache.evictions").tags(tags).functionCounter().count());
  }

  @Test
  void anApplicationMayRegisterTheMetersOfALaterCache() {
    try (var both =
        Comparison.with(Side.CAFFEINE).settings("spring.cache.caffeine.spec=recordStats")) {
      both.agree(
          List.of(true, List.of(1.0, 1.0, 1.0, 0.0)),
          app -> {
            var cache = app.cache("later");
            boolean bound =
                app.bean(Boot.METRICS_REGISTRAR)
                    .bindCacheToRegistry(cache, Tag.of("cache.manager", "cacheManager"));
            cache.get("k");
            cache.put("k", "a");
            cache.get("k");
            return List.of(bound, hitsMissesSizeAndEvictions(app, "later"));
          });
    }
  }
}
