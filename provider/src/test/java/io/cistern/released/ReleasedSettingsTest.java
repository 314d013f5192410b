package io.cistern.released;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternCachingProvider;
import io.cistern.jcache.CisternConfiguration;
import io.cistern.serial.Serializer;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.function.Function;
import javax.cache.Cache;
import javax.cache.configuration.Factory;
import javax.cache.event.EventType;
import javax.management.JMException;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The settings of the released version, and what each does as a program can see it. A line may be
 * added here, but none may go.
 */
class ReleasedSettingsTest {
  private static final String UTF8 = Utf8.class.getName();

  private static final List<Setting> OF_CACHES =
      List.of(
          new Setting("ttl", "90s", c -> lifetime(c, /* onAccess= */ false), 90_000L),
          new Setting("tti", "90s", c -> lifetime(c, /* onAccess= */ true), 90_000L),
          new Setting("min-size", "64KiB", c -> c.getMinSize(), 64L << 10),
          new Setting("max-size", "1MiB", c -> c.getMaxSize(), 1L << 20),
          new Setting("max-entries", "500", c -> c.getMaxEntries(), 500L),
          new Setting("evictable", "false", c -> c.isEvictable(), false),
          new Setting("store-by-value", "false", c -> c.isStoreByValue(), false),
          new Setting("key-serializer", UTF8, c -> classOf(c.getKeySerializerFactory()), UTF8),
          new Setting("value-serializer", UTF8, c -> classOf(c.getValueSerializerFactory()), UTF8),
          new Setting("evictions-as", "removed", c -> c.getEvictionsAs(), EventType.REMOVED),
          new Setting("evictions-as", "expired", c -> c.getEvictionsAs(), EventType.EXPIRED),
          new Setting("refresh-after", "1m", c -> c.getRefreshAfter(), Duration.ofMinutes(1)),
          new Setting(
              "write-behind-delay", "2s", c -> c.getWriteBehindDelay(), Duration.ofSeconds(2)),
          new Setting("write-behind-batch", "7", c -> c.getWriteBehindBatch(), 7),
          new Setting("write-behind-backlog", "70", c -> c.getWriteBehindBacklog(), 70),
          new Setting("statistics", "true", c -> c.isStatisticsEnabled(), true),
          new Setting("management", "true", c -> c.isManagementEnabled(), true));

  @TempDir Path directory;

  private record Setting(
      String key, String value, Function<CisternConfiguration<?, ?>, Object> read, Object result) {}

  @ParameterizedTest
  @ValueSource(
      strings = {"cistern.defaults.", "cistern.caches.shop.tea.", "cistern.caches.shop.*."})
  void eachKeyOfACacheTakesEffect(String prefix) {
    for (Setting setting : OF_CACHES) {
      var configuration = configure(setting.key, prefix + setting.key + "=" + setting.value);

      assertThat(setting.read.apply(configuration)).as(setting.key).isEqualTo(setting.result);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ttl",
        "tti",
        "min-size",
        "max-size",
        "max-entries",
        "evictions-as",
        "refresh-after",
        "write-behind-delay"
      })
  void noneUndoesADefault(String key) {
    Setting setting =
        OF_CACHES.stream().filter(each -> each.key.equals(key)).findFirst().orElseThrow();

    var undone =
        configure(
            key,
            "cistern.defaults." + key + "=" + setting.value,
            "cistern.caches.shop.tea." + key + "=none");

    assertThat(setting.read.apply(undone)).isEqualTo(setting.read.apply(configure(key)));
  }

  @ParameterizedTest
  @CsvSource({"true yes on TRUE, true", "false no off Off, false"})
  void aSwitchKeepsItsSpellings(String spellings, boolean meaning) {
    for (String spelling : spellings.split(" ", -1)) {
      var configuration =
          configure(
              "",
              "cistern.defaults.statistics=" + spelling,
              "cistern.defaults.evictable=" + spelling);

      assertThat(configuration.isStatisticsEnabled()).as(spelling).isEqualTo(meaning);
      assertThat(configuration.isEvictable()).as(spelling).isEqualTo(meaning);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "1ms;1milli;1millis;1millisecond;1 milliseconds, PT0.001S",
    "1s;1sec;1secs;1second;1 seconds, PT1S",
    "1m;1min;1mins;1minute;1 minutes;PT1M, PT1M",
    "1.5h;1.5hr;1.5hrs;1.5hour;1.5 HOURS, PT90M",
    "1d;1day;1 days;P1D, PT24H"
  })
  void aDurationKeepsItsSpellings(String spellings, Duration meaning) {
    for (String spelling : spellings.split(";", -1)) {
      assertThat(configure("", "cistern.defaults.refresh-after=" + spelling).getRefreshAfter())
          .as(spelling)
          .isEqualTo(meaning);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "65536;65536b;65536byte;65536 bytes;64k;64kb;64Ki;64KiB, 65536",
    "1.5m;1.5MB;1.5Mi;1.5 MiB, 1572864",
    "4g;4 gb;4Gi;4GiB, 4294967296",
    "1t;1TB;1Ti;1TiB, 1099511627776"
  })
  void aSizeKeepsItsSpellings(String spellings, long meaning) {
    for (String spelling : spellings.split(";", -1)) {
      assertThat(configure("", "cistern.defaults.max-size=" + spelling).getMaxSize())
          .as(spelling)
          .isEqualTo(meaning);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"adaptive", "lru", "none"})
  void eachKeyOfThePoolTakesEffect(String eviction) throws JMException {
    try (CisternCacheManager manager =
        open(
            "cistern.pool.name=named",
            "cistern.pool.size=3MiB",
            "cistern.pool.min-size=none",
            "cistern.pool.path=" + directory,
            "cistern.pool.extent-size=4096",
            "cistern.pool.eviction=" + eviction)) {
      var bytes = manager.pool().newCache("bytes").create();
      bytes.put(new byte[1], new byte[1]);

      assertThat(bytes.stats().poolBytes()).isGreaterThanOrEqualTo(4096);
      assertThat(ofPool("named", "MaxSize")).isEqualTo(3L << 20);
      assertThat(ofPool("named", "Backing")).isEqualTo(directory.toString());
      assertThat(ofPool("named", "Eviction")).isEqualTo(eviction.toUpperCase(Locale.ROOT));
    }
  }

  @Test
  void aPoolMayBeElasticAndAShareOfTheMemory() throws JMException {
    try (CisternCacheManager manager =
        open("cistern.pool.size=1%", "cistern.pool.min-size=1MiB", "cistern.pool.path=none")) {
      assertThat(manager.pool().size()).isBetween(1L << 20, (Long) ofPool("released", "MaxSize"));
      assertThat(ofPool("released", "Backing")).isEqualTo("RAM");
    }
  }

  @ParameterizedTest(name = "by value: {0}")
  @ValueSource(booleans = {true, false})
  void environmentVariablesSystemPropertiesAndTheDefaultFileAreRead(boolean byValue)
      throws Exception {
    Files.writeString(
        directory.resolve("cistern.properties"), "cistern.caches.file.write-behind-batch=11");
    String classPath = directory + File.pathSeparator + System.getProperty("java.class.path");
    var child =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-Dcistern.caches.property.write-behind-batch=12",
            "-cp",
            classPath,
            InEnvironment.class.getName(),
            Boolean.toString(byValue));
    Map<String, String> variables = child.environment();
    variables.put("CISTERN_POOL_NAME", "variables");
    variables.put("CISTERN_POOL_SIZE", "3MiB");
    variables.put("CISTERN_POOL_MIN_SIZE", "2MiB");
    variables.put("CISTERN_POOL_PATH", directory.toString());
    variables.put("CISTERN_POOL_EXTENT_SIZE", "64");
    variables.put("CISTERN_POOL_EVICTION", "lru");
    for (Setting setting : InEnvironment.settings(byValue)) {
      String name = setting.key.toUpperCase(Locale.ROOT).replace('-', '_');
      variables.put("CISTERN_DEFAULTS_" + name, setting.value);
    }
    Path output = directory.resolve("output");

    Process process = child.redirectErrorStream(true).redirectOutput(output.toFile()).start();
    try {
      assertThat(process.waitFor(2, MINUTES)).isTrue();
      assertThat(process.exitValue()).as(Files.readString(output)).isZero();
    } finally {
      process.destroyForcibly();
    }
  }

  /** Runs in a JVM that has a variable for each key, and fails if one has no effect. */
  static final class InEnvironment {
    private static final List<String> BY_REFERENCE =
        List.of("store-by-value", "max-entries", "tti");

    private InEnvironment() {}

    /** Returns one of two halves of the keys, since not all can apply to one cache. */
    static List<Setting> settings(boolean byValue) {
      return OF_CACHES.stream()
          .filter(each -> BY_REFERENCE.contains(each.key) != byValue)
          .filter(each -> !each.value.equals("expired"))
          .toList();
    }

    public static void main(String[] args) throws JMException {
      try (CisternCacheManager manager = open()) {
        var configuration = create(manager, "tea", new CisternConfiguration<>());
        for (Setting setting : settings(Boolean.parseBoolean(args[0]))) {
          assertThat(setting.read.apply(configuration)).as(setting.key).isEqualTo(setting.result);
        }
        assertThat(ofPool("variables", "MaxSize")).isEqualTo(3L << 20);
        assertThat(ofPool("variables", "Backing")).isEqualTo(System.getenv("CISTERN_POOL_PATH"));
        assertThat(ofPool("variables", "Eviction")).isEqualTo("LRU");
        assertThat(create(manager, "file", new CisternConfiguration<>()).getWriteBehindBatch())
            .isEqualTo(11);
        assertThat(create(manager, "property", new CisternConfiguration<>()).getWriteBehindBatch())
            .isEqualTo(12);
      }
    }
  }

  /** Returns the configuration of a cache that the key can apply to, under these settings. */
  private static CisternConfiguration<?, ?> configure(String key, String... settings) {
    try (CisternCacheManager manager = open(settings)) {
      var configuration = new CisternConfiguration<String, String>();
      return create(manager, "shop.tea", configuration.setStoreByValue(!key.equals("max-entries")));
    }
  }

  @SuppressWarnings("unchecked")
  private static CisternConfiguration<?, ?> create(
      CisternCacheManager manager, String name, CisternConfiguration<String, String> asked) {
    asked.setCacheLoaderFactory(NoDatabase::new).setReadThrough(true);
    asked.setCacheWriterFactory(NoDatabase::new).setWriteThrough(true);
    Cache<String, String> cache = manager.createCache(name, asked);
    return cache.getConfiguration(CisternConfiguration.class);
  }

  private static CisternCacheManager open(String... settings) {
    var properties = new Properties();
    for (String setting : settings) {
      properties.setProperty(setting.split("=", 2)[0], setting.split("=", 2)[1]);
    }
    return new CisternCachingProvider()
        .getCacheManager(URI.create("cistern:released"), null, properties);
  }

  private static Object ofPool(String pool, String attribute) throws JMException {
    return ManagementFactory.getPlatformMBeanServer()
        .getAttribute(new ObjectName("io.cistern:type=Pool,name=" + pool), attribute);
  }

  /** Returns the milliseconds that a write or a read gives an entry, or -1 if it sets none. */
  private static long lifetime(CisternConfiguration<?, ?> configuration, boolean onAccess) {
    var policy = configuration.getExpiryPolicyFactory().create();
    var time = onAccess ? policy.getExpiryForAccess() : policy.getExpiryForUpdate();
    return time == null || time.isEternal()
        ? -1
        : MILLISECONDS.convert(time.getDurationAmount(), time.getTimeUnit());
  }

  private static String classOf(Factory<?> factory) {
    return factory == null ? "none" : factory.create().getClass().getName();
  }

  public static final class Utf8 implements Serializer<String> {
    @Override
    public Class<String> type() {
      return String.class;
    }

    @Override
    public void write(String text, OutputStream out) throws IOException {
      out.write(text.getBytes(UTF_8));
    }

    @Override
    public String read(ByteBuffer in, ClassLoader loader) {
      return UTF_8.decode(in).toString();
    }
  }
}
