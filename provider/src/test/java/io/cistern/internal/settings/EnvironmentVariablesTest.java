package io.cistern.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EnvironmentVariablesTest {
  @ParameterizedTest
  @CsvSource({"POOL, pool", "DEFAULTS, defaults", "REDIS, redis", "SPRING, spring"})
  void everyKeyHasAVariableWithAndWithoutItsDashes(String upper, String scope) {
    assertThat(SettingKey.optionsOf("cistern." + scope + ".")).isNotEmpty();
    for (Option<?> option : SettingKey.optionsOf("cistern." + scope + ".")) {
      for (String dash : List.of("_", "")) {
        String words = option.name().replace("-", dash).toUpperCase(Locale.ROOT);

        assertThat(keyOf("CISTERN_" + upper + "_" + words)).isEqualTo(new SettingKey(option, ""));
        if (scope.equals("defaults")) {
          assertThat(keyOf("CISTERN_CACHES_MAX_" + words))
              .isEqualTo(new SettingKey(option, "max", true));
        }
      }
    }
  }

  private static SettingKey keyOf(String variable) {
    return SettingKey.of(EnvironmentVariables.read(Map.of(variable, "1")).get(0));
  }

  @ParameterizedTest
  @CsvSource({
    "PRODUCTS, products",
    "USERSBYLOGIN, usersByLogin",
    "USERSBYLOGIN, users-by-login",
    "USERS_BY_LOGIN, usersByLogin",
    "COM_SHOP_ORDER_LINES, com.shop.Order.lines",
    "PORTFOLIOS, portfolios",
    "SERVICE_PORT_NAMES, service-port-names",
    "TOP_10, top-10"
  })
  void aVariableFindsItsCacheByLettersAndDigits(String words, String cache) {
    var settings =
        new Settings(
            List.of(EnvironmentVariables.read(Map.of("CISTERN_CACHES_" + words + "_TTL", "1s"))));

    assertThat(settings.ofCache(cache).get(Option.TTL))
        .contains(Optional.of(Duration.ofSeconds(1)));
    assertThat(settings.ofCache(cache + "2").get(Option.TTL)).isEmpty();
  }

  @Test
  void ofAVariableAndAnExactNameTheLaterSourceWins() {
    List<Setting> variable =
        EnvironmentVariables.read(Map.of("CISTERN_CACHES_MYCACHE_MAXSIZE", "1k"));
    List<Setting> file = List.of(new Setting("cistern.caches.myCache.max-size", "2k", "a file"));

    assertThat(new Settings(List.of(file, variable)).ofCache("myCache").get(Option.MAX_SIZE))
        .contains(Optional.of(1024L));
    assertThat(new Settings(List.of(variable, file)).ofCache("myCache").get(Option.MAX_SIZE))
        .contains(Optional.of(2048L));
  }

  @Test
  void aListMayHaveAVariableForEachElement() {
    var variables =
        Map.of(
            "CISTERN_REDIS_ALLOWEDPACKAGES_0",
            "com.a",
            "CISTERN_REDIS_ALLOWEDPACKAGES_1_",
            "com.b");

    assertThat(
            new Settings(List.of(EnvironmentVariables.read(variables)))
                .get(Option.ALLOWED_PACKAGES))
        .contains(List.of("com.a", "com.b"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"CISTERN_CACHES_PRODUCTS_TLL", "CISTERN_CACHES_TTL"})
  void anUnknownVariableIsNamed(String name) {
    assertThatThrownBy(() -> keyOf(name)).hasMessageContainingAll(name, "nearest valid key");
  }

  @ParameterizedTest
  @ValueSource(strings = {"REDIS", "REDIS_MASTER", "CACHES", "SPRING_APP"})
  void theVariablesOfAKubernetesServiceAreNoSettings(String service) {
    for (String end :
        List.of(
            "PORT",
            "PORT_80_TCP",
            "PORT_80_TCP_ADDR",
            "SERVICE_HOST",
            "SERVICE_PORT",
            "SERVICE_PORT_HTTP")) {
      assertThat(EnvironmentVariables.read(Map.of("CISTERN_" + service + "_" + end, "x")))
          .isEmpty();
    }
  }
}
