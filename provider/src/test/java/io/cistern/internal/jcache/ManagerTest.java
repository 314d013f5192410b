package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.config;
import static io.cistern.internal.jcache.Rig.inParallel;
import static io.cistern.internal.jcache.Rig.until;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.Pool;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternCacheManager;
import io.cistern.jcache.CisternCachingProvider;
import io.cistern.jcache.CisternConfiguration;
import java.io.IOException;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.TouchedExpiryPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ManagerTest {
  @RegisterExtension final Rig rig = new Rig();
  private final ClassLoader loader = getClass().getClassLoader();

  /** A class that {@link SecondLoader} defines again. */
  public static final class Twice implements Serializable {
    private static final long serialVersionUID = 1L;
  }

  private static final class SecondLoader extends ClassLoader {
    SecondLoader() throws IOException {
      super(ManagerTest.class.getClassLoader());
      try (var in = getResourceAsStream(Twice.class.getName().replace('.', '/') + ".class")) {
        byte[] code = in.readAllBytes();
        defineClass(Twice.class.getName(), code, 0, code.length);
      }
    }
  }

  private CisternConfiguration<?, ?> configurationOf(
      String name, Configuration<Object, Object> given) {
    return ((ManagedCache<Object, Object>) rig.cache(name, given)).configuration();
  }

  @Test
  void aManagersPoolClosesOnlyWithTheManager() {
    var cache = rig.cache(Rig.<String, String>config());
    cache.getCacheManager().unwrap(CisternCacheManager.class).pool().close();
    cache.put("key", "value");
    assertThat(cache.get("key")).isEqualTo("value");
  }

  @Test
  void aTimeToIdleDoesNotSilentlyReplaceATimeToLive() {
    var configuration = config().setTimeToLive(ofHours(1)).setTimeToLive(ofHours(2));
    assertThatExceptionOfType(IllegalStateException.class)
        .isThrownBy(() -> configuration.setTimeToIdle(ofHours(1)))
        .withMessageContaining("setTimeToLive");
  }

  @Test
  void settingsGivenForAnOpenManagerAreLoggedOnceAsIgnored() {
    var provider = new CisternCachingProvider();
    var uri = URI.create("cistern:twice");
    var settings = new Properties();
    settings.setProperty("cistern.pool.size", "1m");
    try (var manager = provider.getCacheManager(uri, loader, settings)) {
      settings.setProperty("hibernate.show_sql", "true");
      assertThat(provider.getCacheManager(uri, loader, settings)).isSameAs(manager);
      assertThat(provider.getCacheManager(uri, loader)).isSameAs(manager);
      assertThat(rig.messages()).isEmpty();

      settings.setProperty("cistern.pool.size", "2m");
      assertThat(provider.getCacheManager(uri, loader, settings)).isSameAs(manager);
      assertThat(provider.getCacheManager(uri, loader, settings)).isSameAs(manager);
      assertThat(rig.messages())
          .singleElement()
          .asString()
          .contains("cistern:twice is already open", "ignored 'cistern.pool.size'.");
    }
  }

  @Test
  void managersThatNameOnePoolShareItUntilTheLastCloses() {
    var first = rig.open("cistern:shop", loader, "pool.size=2m");
    var second = rig.open("cistern:orm", loader, "pool.name=shop");
    var third = rig.open("cistern:other", loader, "pool.size=1m");
    first.createCache("c", config()).put("k", "first");
    var cache = second.createCache("c", config());
    cache.put("k", "second");
    Pool pool = second.pool();

    assertThat(pool).isSameAs(first.pool()).isNotSameAs(third.pool());
    assertThat(pool.stats().entries()).isEqualTo(2);
    first.close();
    first.close();
    assertThat(pool.stats().entries()).isEqualTo(1);
    assertThat(cache.get("k")).isEqualTo("second");
    second.close();
    assertThatThrownBy(() -> pool.newCache("late").create())
        .isInstanceOf(IllegalStateException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"size=3m", "eviction=lru", "extent-size=4096", "path=elsewhere"})
  void aManagerThatContradictsALivePoolIsAnError(String setting) {
    rig.open("pool.size=2000000");
    rig.open("pool.size=2000000", "pool.eviction=adaptive", "pool.path=none");

    assertThatThrownBy(() -> rig.open("pool." + setting))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll(
            "cistern.pool." + setting.split("=", 2)[0], "'rig' is already open");
  }

  @Test
  void aPoolThatCannotOpenNamesItsSettings() {
    assertThatThrownBy(() -> rig.open("pool.extent-size=100"))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("power of two", "properties given to getCacheManager");
  }

  @Test
  void settingsApplyWhereCodeLeavesADefaultAndCreateNoCache() {
    rig.open(
        "pool.size=1m",
        "defaults.ttl=10m",
        "defaults.statistics=true",
        "defaults.max-size=500k",
        "defaults.max-entries=5",
        "caches.a.min-size=1k",
        "caches.a.evictable=false",
        "caches.a.management=true",
        "caches.a.value-serializer=" + Strings.class.getName(),
        "caches.ref*.store-by-value=false");
    assertThat(rig.manager().getCacheNames()).isEmpty();

    var bare = configurationOf("a", new MutableConfiguration<>());
    var coded = configurationOf("b", config().setTimeToIdle(ofSeconds(1)).setMaxSize(9000));
    var byReference = configurationOf("refs", new MutableConfiguration<>());

    assertThat(bare.getExpiryPolicyFactory().create().getExpiryForUpdate())
        .isEqualTo(javax.cache.expiry.Duration.TEN_MINUTES);
    assertThat(List.of(bare.isStatisticsEnabled(), bare.isManagementEnabled(), !bare.isEvictable()))
        .containsOnly(true);
    assertThat(List.of(bare.getMinSize(), bare.getMaxSize())).containsExactly(1024L, 512_000L);
    assertThat(bare.getValueSerializerFactory().create()).isInstanceOf(Strings.class);
    assertThat(coded.getExpiryPolicyFactory().create()).isInstanceOf(TouchedExpiryPolicy.class);
    assertThat(coded.getMaxSize()).isEqualTo(9000);
    assertThat(byReference.isStoreByValue()).isFalse();
    assertThat(byReference.getMaxEntries()).isEqualTo(5);
  }

  @Test
  void sizesBoundAndProtectACache() {
    rig.open("pool.size=1m", "caches.kept.min-size=300k", "caches.capped.max-size=100k");
    var kept = rig.cache("kept", config());
    var capped = rig.cache("capped", config());
    var flood = rig.cache("flood", config());

    IntStream.range(0, 200).forEach(key -> kept.put(key, new byte[1000]));
    IntStream.range(0, 200).forEach(key -> capped.put(key, new byte[1000]));
    assertThat(capped.stats().poolBytes()).isBetween(90_000L, 102_400L);
    IntStream.range(0, 5000).forEach(key -> flood.put(key, new byte[1000]));

    assertThat(kept).hasSize(200);
  }

  @Test
  void aLimitThatCannotApplyToItsCacheIsAnError() {
    rig.open("pool.size=1m", "caches.a.max-size=5m", "caches.b.min-size=2m");

    assertThatThrownBy(() -> rig.cache("a", config().setStoreByValue(false)))
        .hasMessageContainingAll("cistern.caches.a.max-size", "max-entries");
    assertThatThrownBy(() -> rig.cache("b", config())).hasMessageContainingAll("'b'", "min-size");
    assertThatThrownBy(() -> rig.cache(config().setStoreByValue(false).setMaxSize(1000)))
        .hasMessageContaining("max-entries");
    assertThat(rig.manager().getCacheNames()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"no.such.Class, cannot load it", "java.lang.String, must implement"})
  void aBadSerializerFailsAtStart(String name, String cause) {
    assertThatThrownBy(() -> rig.open("caches.later.key-serializer=" + name))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("cistern.caches.later.key-serializer", cause);
  }

  @Test
  void valuesComeBackInTheManagersClassLoader() throws IOException {
    var second = new SecondLoader();
    var cache = rig.open("cistern:rig", second).createCache("c", config());

    cache.put("k", new Twice());

    assertThat(cache.get("k").getClass().getClassLoader()).isSameAs(second);
  }

  @Test
  void aClosedManagerKeepsNoClassAliveThoughItAndItsPoolAndProviderLiveOn() throws Exception {
    var provider = new CisternCachingProvider();
    try (var survivor = provider.getCacheManager(URI.create("cistern:leak"), loader)) {
      CacheManager closed = useAndClose(provider);
      var gone = new WeakReference<>(closed.getClassLoader());

      until(
          () -> {
            System.gc();
            return gone.get() == null;
          });
      assertThat(closed.getClassLoader()).isNull();
      assertThat(survivor.pool().stats().puts()).isPositive();
    }
  }

  private static CacheManager useAndClose(CisternCachingProvider provider) throws Exception {
    var second = new SecondLoader();
    Object value = second.loadClass(Twice.class.getName()).getConstructor().newInstance();
    try (var manager = provider.getCacheManager(URI.create("cistern:leak"), second)) {
      for (boolean byValue : List.of(true, false)) {
        var cache =
            manager.createCache(
                "c" + byValue,
                config()
                    .setStoreByValue(byValue)
                    .setTimeToLive(ofHours(1))
                    .setManagementEnabled(true)
                    .setShareValues(byValue)
                    .addCacheEntryListenerConfiguration(new Ear.Full<>().async()));
        cache.put(value, value);
        cache.put("k", value);
        assertThat(cache.get("k")).isInstanceOf(value.getClass());
        if (byValue) {
          Heat.heat((CisternCache<Object, Object>) cache, "k");
        }
      }
      return manager;
    }
  }

  @EachStore
  void closingRacesWithUseToARightAnswerOrIllegalState(boolean byValue) {
    for (int round = 0; round < 20; round++) {
      var manager = rig.open("pool.size=1m");
      var cache =
          manager.createCache(
              "c",
              config()
                  .setStoreByValue(byValue)
                  .addCacheEntryListenerConfiguration(new Ear.Full<>().async()));
      var operations = new AtomicLong();
      inParallel(
          3,
          thread -> {
            if (thread == 0) {
              until(() -> operations.get() > 50);
              manager.close();
              return;
            }
            assertThatThrownBy(
                    () -> {
                      while (true) {
                        long key = operations.incrementAndGet() % 100;
                        cache.put(key, key);
                        assertThat(cache.get(key)).isIn(key, null);
                        assertThat(cache.getAndRemove(key)).isIn(key, null);
                        cache.iterator().hasNext();
                      }
                    })
                .isInstanceOf(IllegalStateException.class);
          });
    }
  }

  @Test
  void theProviderIsFoundAndTakesItsSettingsFromAFile(@TempDir Path folder) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("my cache.properties"),
            "cistern.pool.name=filed\ncistern.pool.size=3 MB");

    try (var manager = Caching.getCachingProvider().getCacheManager(file.toUri(), null)) {
      assertThat(manager.unwrap(CisternCacheManager.class).pool().size()).isEqualTo(3 << 20);
    }
  }
}
