package io.cistern.redis;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The released version's settings for shared caches. A key may be added here, but none may go. */
class ReleasedRedisSettingsTest {
  @RegisterExtension final Site site = new Site();

  record Price(int cents) {}

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "cistern.defaults.shared   | io.cistern.redis",
        "cistern.caches.tea.shared | com.shop, io.cistern.*",
        "cistern.caches.t*.shared  | com.shop io.cistern.**"
      })
  void eachKeyTakesEffect(String shared, String packages) {
    CacheManager node =
        site.node(
            "cistern.defaults.shared=false",
            shared + "=true",
            "cistern.redis.uri=" + site.redis().uri() + "/3",
            "cistern.redis.namespace=shop",
            "cistern.redis.timeout=60s",
            "cistern.redis.allowed-packages=" + packages);

    putAPrice(node);

    site.redis().admin().select(3);
    assertThat(site.redis().keys("cistern:shop:tea:*")).hasSize(1);
  }

  @Test
  void eachEnvironmentVariableTakesEffect(@TempDir Path directory) throws Exception {
    var child =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-cp",
            System.getProperty("java.class.path"),
            InEnvironment.class.getName());
    child
        .environment()
        .putAll(
            Map.of(
                "CISTERN_DEFAULTS_SHARED", "true",
                "CISTERN_REDIS_URI", site.redis().uri(),
                "CISTERN_REDIS_NAMESPACE", "shop",
                "CISTERN_REDIS_TIMEOUT", "60s",
                "CISTERN_REDIS_ALLOWED_PACKAGES", "io.cistern.redis"));
    Path output = directory.resolve("output");

    Process process = child.redirectErrorStream(true).redirectOutput(output.toFile()).start();
    site.own(process::destroyForcibly);

    assertThat(process.waitFor(2, MINUTES)).isTrue();
    assertThat(process.exitValue()).as(Files.readString(output)).isZero();
    assertThat(site.redis().keys("cistern:shop:tea:*")).hasSize(1);
  }

  /** Runs in a JVM that has no settings but its environment. */
  static final class InEnvironment {
    private InEnvironment() {}

    public static void main(String[] args) {
      try (CacheManager manager = Caching.getCachingProvider().getCacheManager()) {
        putAPrice(manager);
      }
    }
  }

  private static void putAPrice(CacheManager manager) {
    manager.createCache("tea", new MutableConfiguration<>()).put("green", new Price(250));
  }
}
