package io.cistern.internal.jcache;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.report.EffectiveSetting;
import io.cistern.jcache.CacheEntryEvictedListener;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternConfiguration;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.LogRecord;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.expiry.ExpiryPolicy;
import javax.management.JMException;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Lifetimes and sizes that change while a cache runs. */
class LiveSettingsTest {
  private static final int KIB = 1 << 10;

  @RegisterExtension final Rig rig = new Rig();

  private CisternCache<Object, Object> cache(String name, boolean byValue) {
    return rig.cache(name, Rig.config().setStoreByValue(byValue));
  }

  private static void fill(Cache<Object, Object> cache, int entries) {
    IntStream.range(0, entries).forEach(i -> cache.put(i, new byte[100]));
  }

  @EachStore
  void aNewTimeToLiveAppliesToWhatIsWrittenAfterwards(boolean byValue) {
    var cache = cache("cache", byValue);
    cache.putAll(Map.of("left", 1, "rewritten", 1));

    cache.setTimeToLive(ofMinutes(1));
    cache.putAll(Map.of("rewritten", 2, "new", 2, "saved", 2));
    cache.setTimeToLive(null);
    cache.put("saved", 3);
    rig.advance(ofMinutes(1));

    assertThat(cache).map(Cache.Entry::getKey).containsExactlyInAnyOrder("left", "saved");
  }

  @EachStore
  void aNewTimeToIdleAlsoAppliesToWhatIsReadAfterwards(boolean byValue) {
    var cache = rig.cache(Rig.config().setStoreByValue(byValue).setTimeToLive(ofHours(1)));
    cache.putAll(Map.of("read", "often", "unread", "never"));
    IntStream.range(0, 1000).forEach(i -> cache.get("read"));

    cache.setTimeToIdle(ofMinutes(1));
    for (int i = 0; i < 4; i++) {
      assertThat(cache.get("read")).isEqualTo("often");
      rig.advance(ofSeconds(50));
    }
    rig.advance(ofSeconds(10));

    assertThat(cache).map(Cache.Entry::getKey).containsExactly("unread");
    assertThat(((ManagedCache<?, ?>) cache).configuration().getExpiryPolicyFactory())
        .isEqualTo(
            new CisternConfiguration<>().setTimeToIdle(ofMinutes(1)).getExpiryPolicyFactory());
  }

  @Test
  void takingAwayATimeToIdleLeavesATimeToLive() {
    var cache = rig.cache(Rig.config().setTimeToLive(ofMinutes(1)));

    cache.setTimeToIdle(null);
    cache.put("k", 1);
    rig.advance(ofMinutes(1));

    assertThat(cache).isEmpty();
  }

  @Test
  void aListenerThatALowerMaximumCallsMayWaitForAnotherChange() {
    var cache = cache("cache", true);
    var changed = new AtomicBoolean();
    CacheEntryEvictedListener<Object, Object> listener =
        events -> {
          if (!changed.getAndSet(true)) {
            Rig.inParallel(1, thread -> cache.setTimeToLive(ofHours(1)));
          }
        };
    cache.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<>(() -> listener, null, false, true));
    fill(cache, 1_000);

    cache.setMaxSize(16 * KIB);

    assertThat(((ManagedCache<?, ?>) cache).settings())
        .filteredOn(setting -> setting.origin().equals(EffectiveSetting.CHANGED))
        .map(EffectiveSetting::name)
        .containsExactlyInAnyOrder("ttl", "max-size");
  }

  @Test
  void aMaximumBeyondThePoolGetsAWarning() {
    cache("cache", true).setMaxSize(1L << 30);

    assertThat(rig.log)
        .singleElement()
        .extracting(LogRecord::getMessage)
        .asString()
        .contains("'cache'", "max-size of 1 GiB");
  }

  @Test
  void aCacheThatRefusesDoesNotKeepItsNamesakeFromChanging() {
    var cache = cache("twin", true);
    rig.manager().pool().newCache("twin").create();

    assertThatThrownBy(() -> changeByJmx("twin", "ttl", "1m"))
        .hasMessageContaining("Only 1 of the 2");
    cache.put("k", 1);
    rig.advance(ofMinutes(1));
    assertThat(cache).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"adaptive", "lru"})
  void aLowerMaximumEvictsAtOnceAndAHigherOneLetsTheCacheGrow(String eviction) {
    rig.open("pool.size=4m", "pool.eviction=" + eviction);
    var cache = cache("cache", true);
    fill(cache, 20_000);

    cache.setMaxSize(600 * KIB);
    assertThat(cache.stats().poolBytes()).isBetween(500L * KIB, 600L * KIB);
    cache.setMaxSize(16 * KIB);
    fill(cache, 20_000);
    assertThat(cache.stats().poolBytes()).isBetween(8L * KIB, 16L * KIB);
    assertThat(cache.stats().refusals()).isZero();

    cache.setMaxSize(CisternConfiguration.UNLIMITED);
    fill(cache, 20_000);
    assertThat(cache.stats().entries()).isEqualTo(20_000);
  }

  @Test
  void aMinimumProtectsACacheUntilItIsTakenAway() {
    var kept = cache("kept", true);
    var greedy = cache("greedy", true);
    fill(kept, 3_000);

    kept.setMinSize(500 * KIB);
    fill(greedy, 40_000);
    assertThat(kept.stats().entries()).isEqualTo(3_000);
    assertThatThrownBy(() -> greedy.setMinSize(600 * KIB)).hasMessageContaining("not yet promised");

    kept.setMinSize(0);
    greedy.setMinSize(600 * KIB);
    IntStream.range(0, 20)
        .forEach(
            round -> IntStream.range(0, 7_000).forEach(i -> greedy.putIfAbsent(i, new byte[100])));
    assertThat(kept.stats().entries()).isLessThan(3_000);
  }

  @Test
  void sizesChangeUnderLoad() {
    rig.open("pool.size=4m");
    var cache = cache("cache", true);
    Rig.inParallel(
        3,
        thread -> {
          var random = new SplittableRandom(thread);
          for (int i = 0; i < (thread == 0 ? 100 : 60_000); i++) {
            if (thread == 0) {
              cache.setMaxSize(random.nextInt(64, 4096) * (long) KIB);
              Rig.until(() -> random.nextBoolean());
            } else {
              cache.put(random.nextInt(30_000), new byte[random.nextInt(300)]);
            }
          }
        });

    assertThat(cache.stats().poolBytes())
        .isLessThanOrEqualTo(((ManagedCache<?, ?>) cache).configuration().getMaxSize());
    assertThat(cache.stats().refusals()).isZero();
  }

  @Test
  void whatCannotBeChangedIsRefusedAndChangesNothing() {
    var fixed = rig.cache("fixed", Rig.config().setEvictable(false).setMinSize(8 * KIB));
    fill(fixed, 1_000);
    var own =
        rig.cache(
            "own", Rig.config().setExpiryPolicyFactory(() -> new EternalExpiryPolicyOfOurOwn()));
    Map<String, Runnable> refused =
        Map.of(
            "cannot evict", () -> fixed.setMaxSize(16 * KIB),
            "no less than it", () -> fixed.setMaxSize(KIB),
            "at least 0", () -> fixed.setMinSize(-1),
            "at least 1", () -> fixed.setTimeToLive(Duration.ZERO),
            "by reference", () -> cache("heap", false).setMaxSize(KIB),
            "expiry policy", () -> own.setTimeToLive(ofHours(1)),
            "update timestamps",
                () -> cache("default-update-timestamps-region", true).setTimeToIdle(ofHours(1)));

    refused.forEach(
        (why, change) ->
            assertThatThrownBy(change::run)
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(why));

    fill(fixed, 2_000);
    assertThat(((ManagedCache<?, ?>) fixed).settings())
        .noneMatch(setting -> setting.origin().equals(EffectiveSetting.CHANGED));
  }

  private static final class EternalExpiryPolicyOfOurOwn implements ExpiryPolicy {
    @Override
    public javax.cache.expiry.Duration getExpiryForCreation() {
      return javax.cache.expiry.Duration.ETERNAL;
    }

    @Override
    public javax.cache.expiry.Duration getExpiryForAccess() {
      return null;
    }

    @Override
    public javax.cache.expiry.Duration getExpiryForUpdate() {
      return null;
    }
  }

  private static void changeByJmx(String cache, String setting, String value) throws JMException {
    ManagementFactory.getPlatformMBeanServer()
        .invoke(
            new ObjectName("io.cistern:type=Pool,name=rig"),
            "changeSetting",
            new Object[] {cache, setting, value},
            null);
  }

  @Test
  void anOperatorChangesThemThroughThePoolsMBean() throws JMException {
    var cache = cache("a,b", true);
    fill(cache, 3_000);

    changeByJmx("a,b", "max-size", "64KiB");
    changeByJmx("a,b", "ttl", " 10m ");

    assertThat(cache.stats().poolBytes()).isLessThanOrEqualTo(64 * KIB);
    assertThat(((ManagedCache<?, ?>) cache).settings())
        .contains(
            new EffectiveSetting("max-size", "64 KiB", EffectiveSetting.CHANGED),
            new EffectiveSetting("ttl", "10 min", EffectiveSetting.CHANGED));
    assertThatThrownBy(() -> changeByJmx("a,b", "ttl", "600"))
        .cause()
        .isExactlyInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("no unit")
        .hasNoCause();
    assertThatThrownBy(() -> changeByJmx("a,b", "max-size", "500")).hasMessageContaining("no unit");
    assertThatThrownBy(() -> changeByJmx("a,b", "evictable", "false"))
        .hasMessageContaining("Choose ttl, tti");
    assertThatThrownBy(() -> changeByJmx("a.b", "ttl", "1s"))
        .hasMessageContaining("no open cache 'a.b'");
  }
}
