package io.cistern.spring;

import static io.cistern.spring.Apps.configurationOf;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.settings.Option;
import io.cistern.jcache.CisternCacheManager;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.boot.json.JsonParserFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

class SettingsTest {
  private static final long MIB = 1 << 20;

  @RegisterExtension final Apps apps = new Apps();

  @Test
  void yamlConfiguresThePoolAndCachesInAnyOfItsSpellings() {
    var context = apps.start("spring.config.name=spellings");

    assertThat(poolSize(context)).isEqualTo(6 * MIB);
    assertThat(configurationOf(context, "other").getMaxSize()).isEqualTo(MIB);
    assertThat(configurationOf(context, "com.shop.Product").getMaxSize()).isEqualTo(2 * MIB);
    assertThat(configurationOf(context, "com.shop.Product").getMinSize()).isEqualTo(64 << 10);
    assertThat(configurationOf(context, "Top Sellers").isEvictable()).isFalse();
  }

  @Test
  void environmentVariablesWinOverYamlAndThoseOfKubernetesAreIgnored() {
    var environment =
        new StandardEnvironment() {
          @Override
          public Map<String, Object> getSystemEnvironment() {
            return Map.of(
                "CISTERN_POOL_SIZE", "8MiB",
                "CISTERN_DEFAULTS_MAX_SIZE", "3MiB",
                "CISTERN_PORT_80_TCP_PROTO", "tcp");
          }
        };

    var context = apps.start(Apps.with().environment(environment), "spring.config.name=spellings");

    assertThat(poolSize(context)).isEqualTo(8 * MIB);
    assertThat(configurationOf(context, "other").getMaxSize()).isEqualTo(3 * MIB);
  }

  @Test
  void aMisspeltKeyStopsTheStartAndIsTracedToItsLine() {
    assertThatThrownBy(() -> apps.start("spring.config.name=misspelt"))
        .hasMessageContainingAll("cistern.pool.sise", "cistern.pool.size", "misspelt.yml] - 3:");
  }

  @Test
  void anyKeyIsPassedOnAndAListIsJoined() {
    var environment = new StandardEnvironment();
    var list = new TreeMap<String, Object>();
    list.put("cistern.some.newList[0]", "a");
    list.put("cistern.some.newList[1]", "b");
    environment.getPropertySources().addLast(new MapPropertySource("test", list));

    assertThat(new EnvironmentSettings(environment).properties())
        .containsEntry("cistern.some.new-list", "a,b");
  }

  @Test
  void theSettingsFileOfBootsJCacheSupportIsReadBelowSpringsOwnSettings() {
    var context =
        apps.start(
            "spring.cache.jcache.config=classpath:shop-cache.properties", "cistern.pool.size=5m");

    assertThat(configurationOf(context, "prices").getMaxSize()).isEqualTo(512 << 10);
    assertThat(poolSize(context)).isEqualTo(5 * MIB);
  }

  @Test
  void aMissingSettingsFileIsNamed() {
    assertThatThrownBy(() -> apps.start("spring.cache.jcache.config=classpath:absent.properties"))
        .hasMessageContainingAll("spring.cache.jcache.config", "absent.properties");
  }

  @Test
  void theIdeMetadataListsExactlyTheProvidersKeys() throws Exception {
    Resource file =
        Stream.of(
                new PathMatchingResourcePatternResolver()
                    .getResources("classpath*:META-INF/spring-configuration-metadata.json"))
            .filter(each -> text(each).contains("\"cistern."))
            .findFirst()
            .orElseThrow();
    var listed = (List<?>) JsonParserFactory.getJsonParser().parseMap(text(file)).get("properties");

    assertThat(listed)
        .map(property -> (String) ((Map<?, ?>) property).get("name"))
        .containsExactlyInAnyOrderElementsOf(providersKeys());
  }

  static Set<String> providersKeys() throws Exception {
    return Stream.of(
            keys("cistern.pool.", "OF_POOL"),
            keys("cistern.defaults.", "OF_CACHE"),
            keys("cistern.redis.", "OF_REDIS"),
            keys("cistern.spring.", "OF_SPRING"),
            Stream.of("cistern.caches"))
        .flatMap(keys -> keys)
        .collect(toSet());
  }

  private static Stream<String> keys(String prefix, String vocabulary) throws Exception {
    var field = Option.class.getDeclaredField(vocabulary);
    field.setAccessible(true);
    return ((List<?>) field.get(null))
        .stream().map(option -> prefix + new DirectFieldAccessor(option).getPropertyValue("name"));
  }

  private static String text(Resource resource) {
    try {
      return resource.getContentAsString(StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static long poolSize(ConfigurableApplicationContext context) {
    return context.getBean(CisternCacheManager.class).pool().size();
  }
}
