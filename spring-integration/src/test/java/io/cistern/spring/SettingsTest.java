package io.cistern.spring;

import static io.cistern.spring.Apps.configurationOf;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Setting;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.spring.internal.EnvironmentSettings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.diagnostics.FailureAnalyzer;
import org.springframework.boot.json.JsonParserFactory;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.core.io.support.SpringFactoriesLoader;

class SettingsTest {
  private static final long MIB = 1 << 20;

  @RegisterExtension final Apps apps = new Apps();
  @RegisterExtension final Warned warned = new Warned();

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

  private static SpringApplicationBuilder withVariables(Map<String, Object> variables) {
    return Apps.with()
        .environment(
            new StandardEnvironment() {
              @Override
              public Map<String, Object> getSystemEnvironment() {
                return variables;
              }
            });
  }

  @Test
  void variablesInBootsSpellingRankBetweenYamlAndTheCommandLine() {
    var variables =
        Map.<String, Object>of(
            "CISTERN_DEFAULTS_MAXSIZE", "3MiB",
            "CISTERN_CACHES_TOPSELLERS_EVICTABLE", "true",
            "CISTERN_CACHES_PRODUCTS_MAXSIZE", "4MiB",
            "CISTERN_CACHES_PRICES_MAXSIZE", "4MiB",
            "CISTERN_SPRING_TRANSACTIONAWARE", "true");

    try (var context =
        withVariables(variables)
            .run("--spring.config.name=spellings", "--cistern.caches.prices.maxSize=5MiB")) {
      assertThat(configurationOf(context, "other").getMaxSize()).isEqualTo(3 * MIB);
      assertThat(configurationOf(context, "Top Sellers").isEvictable()).isTrue();
      assertThat(configurationOf(context, "products").getMaxSize()).isEqualTo(4 * MIB);
      assertThat(configurationOf(context, "prices").getMaxSize()).isEqualTo(5 * MIB);
      assertThat(context.getBean(JCacheCacheManager.class).isTransactionAware()).isTrue();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"CISTERN_POOL_SIZE", "CISTERN_DEFAULTS_MAXSIZE", "CISTERN_CACHES_X_TTL"})
  void aBadValueIsAnalysedWithTheVariableThatGaveItAndNotTheFileThatItOverrides(String variable) {
    Throwable failure =
        catchThrowable(
            () ->
                apps.start(
                    withVariables(Map.of(variable, "lots")), "spring.config.name=spellings"));

    assertThat(
            SpringFactoriesLoader.forDefaultResourceLocation()
                .load(FailureAnalyzer.class, (type, name, needsAContext) -> {}))
        .filteredOn(SettingFailureAnalyzer.class::isInstance)
        .map(analyzer -> analyzer.analyze(failure).getDescription())
        .singleElement()
        .asString()
        .contains(variable, "'lots'")
        .doesNotContain("spellings.yml");
  }

  @Test
  void variablesMayHaveTheApplicationsPrefix() {
    var app = withVariables(Map.of("SHOP_CISTERN_POOL_SIZE", "3m")).environmentPrefix("shop");

    assertThat(poolSize(apps.start(app))).isEqualTo(3 * MIB);
  }

  @Test
  void aPropertiesCustomizerGivesSettings() {
    var context =
        apps.start(
            Apps.with()
                .initializers(
                    Customizers.of(
                        "JCachePropertiesCustomizer",
                        Properties.class,
                        given -> given.put("cistern.pool.size", "3m"))));

    assertThat(poolSize(context)).isEqualTo(3 * MIB);
  }

  @Test
  void keysAndVariablesThatMissTheirPrefixAreNotIgnoredInSilence() {
    var variables =
        Map.<String, Object>of(
            "CISTERN_DEFAULT_TTL", "1s", "CISTERN_POOLSIZE", "1g", "CISTERN_HOME", "${elsewhere}");

    apps.start(withVariables(variables), "spring.cistern.pool.size=1g");

    assertThat(warned.messages).hasSize(3);
    assertThat(warned.messages.toString())
        .contains("CISTERN_DEFAULT_TTL", "CISTERN_POOLSIZE", "spring.cistern.pool.size");
  }

  @Test
  void aSpecThatWasMeantForCaffeineIsNotIgnoredInSilence() {
    apps.start("spring.cache.caffeine.spec=expireAfterWrite=10m");

    assertThat(warned.messages).singleElement().asString().contains("cistern.defaults.ttl");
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

    assertThat(EnvironmentSettings.read(environment).stream().flatMap(List::stream))
        .containsExactly(new Setting("cistern.some.new-list", "a,b", "test"));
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
        .filteredOn(name -> !name.equals("management.health.cistern.enabled"))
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
