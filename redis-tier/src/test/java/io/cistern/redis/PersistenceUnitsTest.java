package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.cache.JCacheManagerCustomizer;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;

/** Persistence units with one entity class and different databases, on two nodes. */
class PersistenceUnitsTest {
  private static final String ITEM = "io.cistern.redis.Shop%0024Item";

  @RegisterExtension final Site site = new Site();

  static class ConfiguredRegion {
    @Bean
    JCacheManagerCustomizer regions() {
      return manager ->
          manager.createCache(Shop.Item.class.getName(), new MutableConfiguration<>());
    }
  }

  private ApplicationContext start(Map<String, String> units, Class<?> more, String... settings) {
    Properties properties = Site.settings(settings);
    properties.setProperty("cistern.redis.uri", site.redis().uri());
    return site.own(
        more == null ? Shop.start(properties, units) : Shop.start(properties, units, more));
  }

  @ParameterizedTest
  @NullSource
  @ValueSource(classes = ConfiguredRegion.class)
  void eachUnitSharesItsRowsWithItselfAloneWhicheverStartsFirst(Class<?> more) {
    var units = new TreeMap<>(Map.of("north", "n1", "south", "s1"));
    ApplicationContext one = start(units, more);
    ApplicationContext other =
        start(new TreeMap<>(Map.of("north", "n2", "south", "s2")).descendingMap(), more);

    for (String order : List.of("find 1", "query 1")) {
      units.forEach((unit, name) -> assertThat(Shop.obey(one, unit, order)).isEqualTo(name));
    }

    units.forEach((unit, name) -> assertThat(Shop.obey(other, unit, "find 1")).isEqualTo(name));
    assertThat(site.redis().keys("cistern:default:north/" + ITEM + ":*")).hasSize(1);
    assertThat(site.redis().keys("cistern:default:" + ITEM + ":*")).isEmpty();

    Shop.obey(one, "north", "rename 1 changed");
    eventually(() -> assertThat(Shop.obey(other, "north", "find 1")).isEqualTo("n2"));
    assertThat(Shop.obey(other, "south", "find 1")).isEqualTo("s1");
  }

  @Test
  void theSettingOverrulesTheNumberOfUnits() {
    Shop.obey(
        start(Map.of("north", "n"), null, "cistern.spring.separate-units=true"), "north", "find 1");
    assertThat(site.redis().keys("*"))
        .singleElement()
        .asString()
        .startsWith("cistern:default:north/");

    Shop.obey(
        start(Map.of("north", "n", "south", "s"), null, "cistern.spring.separate-units=false"),
        "north",
        "find 1");
    assertThat(site.redis().keys("cistern:default:" + ITEM + ":*")).hasSize(1);
  }
}
