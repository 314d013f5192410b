package io.cistern.internal.jcache;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.ByteCache;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.report.Advice;
import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.report.PoolReport;
import io.cistern.jcache.CisternConfiguration;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The figures and settings that a pool reports. A test in the module examples shows the page in a
 * browser.
 */
class PoolReportTest {
  @RegisterExtension final Rig rig = new Rig();

  private PoolReport report() {
    return ((Engine) rig.manager().pool()).reports().report();
  }

  private PoolReport.Cache reported(String name) {
    return report().caches().stream()
        .filter(cache -> cache.name().equals(name))
        .findAny()
        .orElseThrow();
  }

  private String page() throws IOException {
    var page = new StringBuilder();
    rig.manager().pool().writeReport(page);
    return page.toString();
  }

  @Test
  void eachSettingComesWithItsOrigin() {
    rig.open(
        "pool.size=1m",
        "defaults.ttl=10m",
        "caches.shop.*.max-size=64k",
        "caches.shop.tea.min-size=8k",
        "caches.shop.tae.ttl=1h",
        "caches.absent.tti=1h");
    rig.cache("shop.tea", new CisternConfiguration<>().setMinSize(16 << 10));
    String given = " in properties given to getCacheManager";

    assertThat(reported("shop.tea").settings())
        .contains(
            new EffectiveSetting("ttl", "10 min", "cistern.defaults.ttl" + given),
            new EffectiveSetting("tti", "none", "default"),
            new EffectiveSetting("max-size", "64 KiB", "cistern.caches.shop.*.max-size" + given),
            new EffectiveSetting("min-size", "16 KiB", "code"));
    assertThat(report().settings())
        .contains(new EffectiveSetting("cistern.pool.eviction", "adaptive", "default"));
    assertThat(report().unmatched())
        .map(EffectiveSetting::name)
        .containsExactlyInAnyOrder("cistern.caches.shop.tae.ttl", "cistern.caches.absent.tti");

    rig.cache("absent", new CisternConfiguration<>());
    rig.cache("shop.tae", new CisternConfiguration<>()).close();
    assertThat(report().unmatched()).isEmpty();
    assertThat(report().caches()).map(PoolReport.Cache::name).containsExactly("absent", "shop.tea");
  }

  @EachStore
  void theRecentHitRatioLeavesOldReadsOut(boolean byValue) {
    var cache = rig.cache(Rig.config().setStoreByValue(byValue));
    IntStream.range(0, 10_000).forEach(cache::get);
    cache.put(1, 1);
    assertThat(reported("cache").figures().recentHitRatio()).isZero();

    for (int period = 0; period < 3; period++) {
      rig.advance(ofMinutes(5));
      report();
      IntStream.range(0, 1000).forEach(i -> cache.get(i % 4 == 0 ? 0 : 1));
    }

    assertThat(reported("cache").figures().recentHitRatio()).isEqualTo(0.75);
    assertThat(reported("cache").figures().activity().byReference()).isEqualTo(byValue ? 0 : 1);
  }

  @ParameterizedTest
  @ValueSource(ints = {50, 5000})
  void theAgeOfWhatIsEvictedIsHowLongThePoolTakesToTurnOver(int valueBytes) {
    rig.open("pool.size=2m", "pool.eviction=" + (valueBytes > 100 ? "lru" : "adaptive"));
    var cache = rig.cache(Rig.config());
    assertThat(reported("cache").figures().evictedAfterMillis()).isNull();

    for (int i = 0; i < 4_000_000 / valueBytes; i++) {
      cache.put(i, new byte[valueBytes]);
      rig.advance(ofSeconds(1));
    }

    // Under the adaptive policy, most pass only through the small queue, and a few date from the
    // start.
    double turnover = 1000.0 * cache.stats().entries();
    assertThat((double) reported("cache").figures().evictedAfterMillis())
        .isBetween(
            (valueBytes > 100 ? 0.9 : 0.01) * turnover, (valueBytes > 100 ? 1.1 : 3) * turnover);
  }

  @Test
  void loadsAndWaitingWritesAreCountedInTheReportAndTheMBean() throws Exception {
    var backend = new Backend<Integer, Integer>();
    var cache =
        rig.cache(
            backend
                .loading(key -> 1 / key)
                .setCacheWriterFactory(() -> backend)
                .setWriteThrough(true)
                .setWriteBehindDelay(ofMillis(1)));
    backend.onWrite =
        key -> {
          throw new IllegalStateException("down");
        };
    cache.get(1);
    assertThatThrownBy(() -> cache.get(0)).hasRootCauseInstanceOf(ArithmeticException.class);
    IntStream.range(0, 500).forEach(i -> cache.put(i, i));
    rig.advance(ofSeconds(1));

    Rig.until(() -> reported("cache").figures().activity().writeFailures() > 0);

    var name = new ObjectName("io.cistern:type=Pool,name=rig");
    CompositeData row =
        ((CompositeData[]) ManagementFactory.getPlatformMBeanServer().getAttribute(name, "Caches"))
            [0];
    assertThat(row.getAll(new String[] {"Name", "WriteBacklog", "LoadFailures"}))
        .containsExactly("cache", 500L, 1L);
    assertThat((Double) row.get("MeanLoadMillis")).isPositive();
    assertThat((String) row.get("Settings")).contains("write-behind-delay = 1 ms (code)");
    assertThat(page()).contains("data-value='500'>500<");
    backend.onWrite = key -> {};
  }

  @Test
  void thePageAndTheMBeanGiveTheForecastAndItsAdvice() throws Exception {
    var cache = rig.cache(Rig.config());
    assertThat(page()).contains("not been enough reads").doesNotContain("<svg");
    var random = new SplittableRandom(1);
    for (int i = 0; i < 30_000; i++) {
      int key = random.nextInt(1_800);
      if (cache.get(key) == null) {
        cache.put(key, new byte[1000]);
      }
    }
    var server = ManagementFactory.getPlatformMBeanServer();
    var name = new ObjectName("io.cistern:type=Pool,name=rig");
    double doubled = rig.manager().pool().hitRatioAt(2 << 20).orElseThrow();

    assertThat(page()).contains("Growing the pool to 2 MiB would raise", "<svg", "today");
    assertThat(server.getAttribute(name, "Advice")).isEqualTo(report().advice());
    assertThat(server.invoke(name, "hitRatioAt", new Object[] {2L << 20}, null)).isEqualTo(doubled);
    assertThat((CompositeData[]) server.getAttribute(name, "Forecast"))
        .anyMatch(point -> point.get("HitRatio").equals(doubled));
  }

  @ParameterizedTest
  @CsvSource({
    "0.2, 0.4, 0.5, 0.52, 0.9, Growing the pool to 3 MiB",
    "0.5, 0.9, 0.9, 0.9, 0.9, could shrink to 512 KiB",
    "0.5, 0.8, 0.9, 0.9, 0.905, about right"
  })
  void theAdviceFollowsTheCurve(
      double least, double half, double today, double more, double most, String advice) {
    double[] ratios = {least, least, half, half, today, more, more, most, most};
    List<PoolReport.Point> curve =
        IntStream.range(0, ratios.length)
            .mapToObj(
                i ->
                    new PoolReport.Point(
                        (long) (PoolReport.MULTIPLES.get(i) * (1 << 20)), ratios[i]))
            .toList();

    assertThat(Advice.of(curve, 1 << 20, List.of())).contains(advice);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "app://u:hun/ter2@host",
        "app://host?password=hun@ter2",
        "jdbc:x://host;pwd=hunter2",
        "app://host?key=hunter2",
        "app:host?token=hunter2"
      })
  void aPasswordGoesWhereverAUrlHasIt(String url) {
    assertThat(EffectiveSetting.withoutCredentials("URL [" + url + "] - 4:19"))
        .endsWith("host] - 4:19")
        .doesNotContain("hun", "ter2");
  }

  @Test
  void thePageHasEveryKindOfCacheButNoKeyValueOrPassword() throws IOException {
    rig.open(
        "cistern://user:hunter2@host",
        getClass().getClassLoader(),
        "pool.size=1m",
        "pool.name=rig");
    rig.cache("größe <b>%s", Rig.config()).put("secret key", "secret value");
    ByteCache bytes = rig.manager().pool().newCache("bytes").ttl(ofHours(2)).create();

    assertThat(page())
        .isASCII()
        .contains("gr&#246;&#223;e &#60;b&#62;%s", "ttl = 2 h", "the byte API")
        .doesNotContain("secret", "hunter");
    bytes.close();
    assertThat(page()).doesNotContain("the byte API");
    assertThat(rig.log).isEmpty();
  }
}
