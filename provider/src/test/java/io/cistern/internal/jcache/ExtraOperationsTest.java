package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.inParallel;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.jcache.CisternConfiguration;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import javax.cache.expiry.AccessedExpiryPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The cache-only view, counters, and a time to live for one entry. */
class ExtraOperationsTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Backend<String, Object> backend = new Backend<>();

  @EachStore
  void theCacheOnlyViewSharesEntriesAndListenersButCallsNoLoaderOrWriter(boolean byValue) {
    var ear = new Ear<String, Object>();
    var cache =
        rig.cache(
            backend
                .loading(key -> 0L)
                .setCacheWriterFactory(() -> backend)
                .setWriteThrough(true)
                .setStoreByValue(byValue)
                .addCacheEntryListenerConfiguration(ear.sync()));
    var view = cache.cacheOnly();

    assertThat(view.get("a")).isNull();
    assertThat(view.getAll(Set.of("a"))).isEmpty();
    assertThat(view.<Object>invoke("a", (entry, arguments) -> entry.getValue())).isNull();
    view.put("a", 1L);
    view.replace("a", 2L);
    view.increment("a", 1);
    view.putAll(Map.of("b", 1L));
    view.remove("b");

    assertThat(cache.get("a")).isEqualTo(3L);
    assertThat(backend.calls).isEmpty();
    assertThat(ear.heard()).hasSize(5);
    assertThat(cache.statistics().getCachePuts()).isEqualTo(4);
  }

  @Test
  void closingTheViewClosesTheCacheAndFreesItsName() {
    var cache = rig.cache(Rig.config());

    cache.cacheOnly().close();

    assertThat(cache.isClosed()).isTrue();
    assertThat(rig.manager().getCacheNames()).isEmpty();
  }

  @EachStore
  void noIncrementIsLost(boolean byValue) {
    var cache = rig.cache(Rig.config().setStoreByValue(byValue));
    cache.put("n", 0L);

    inParallel(
        4,
        thread -> {
          for (int i = 0; i < 500; i++) {
            cache.increment("n", 2);
          }
        });

    assertThat(cache.increment("n", -1)).hasValue(3999);
  }

  @Test
  void anIncrementThatCannotBeDoneChangesNothing() {
    var cache = rig.cache(Rig.config());
    cache.putAll(Map.of("most", Long.MAX_VALUE, "int", 1));

    assertThat(cache.increment("absent", 1)).isEmpty();
    assertThatThrownBy(() -> cache.increment("most", 1)).isInstanceOf(ArithmeticException.class);
    assertThatThrownBy(() -> cache.increment("int", 1))
        .isInstanceOf(ClassCastException.class)
        .hasMessageContaining("Integer");

    assertThat(cache.getAll(Set.of("absent", "most", "int")))
        .isEqualTo(Map.of("most", Long.MAX_VALUE, "int", 1));
  }

  @Test
  void anIncrementLoadsAndWrites() {
    var cache =
        rig.cache(
            backend.loading(key -> 41L).setCacheWriterFactory(() -> backend).setWriteThrough(true));

    assertThat(cache.increment("n", 1)).hasValue(42);

    assertThat(backend.calls).containsExactly("load n", "write n");
  }

  @ParameterizedTest(name = "reads through: {0}")
  @ValueSource(booleans = {true, false})
  void aCounterContinuesFromItsRowOrStartsFromZero(boolean readThrough) {
    var database = new Database();
    database.rows.put("known", 500L);
    var cache = rig.cache(database.behind().setReadThrough(readThrough));

    assertThat(cache.increment("known", 1, ofMinutes(1))).isEqualTo(501);
    assertThat(cache.increment("new", 1, ofMinutes(1))).isEqualTo(1);
    rig.advanceAndExpire(ofMinutes(1));
    assertThat(cache.containsKey("known")).isFalse();
    assertThat(cache.increment("new", 1, ofMinutes(1))).as("from the unwritten sum").isEqualTo(2);
    cache.flush();

    assertThat(database.rows).isEqualTo(Map.of("known", 501L, "new", 2L));
  }

  @EachStore
  void aCounterKeepsTheDeadlineThatItsFirstIncrementGaveIt(boolean byValue) {
    var plain = Rig.<String, Long>config().setStoreByValue(byValue);
    for (var configuration :
        List.of(
            plain,
            new CisternConfiguration<>(plain).setTimeToLive(ofHours(1)),
            new CisternConfiguration<>(plain).setTimeToIdle(ofSeconds(1)))) {
      try (var cache = rig.cache(configuration)) {
        cache.put("put", 0L, ofMinutes(1));
        cache.increment("client", 1, ofMinutes(1));
        rig.advance(ofSeconds(59));
        assertThat(cache.increment("put", 1000, ofHours(1))).isEqualTo(1000);
        assertThat(cache.increment("client", 1, ofMinutes(1))).isEqualTo(2);

        rig.advance(ofSeconds(1));

        assertThat(cache.containsKey("put")).isFalse();
        assertThat(cache.increment("client", 1, ofMinutes(1))).isEqualTo(1);
      }
    }
  }

  @EachStore
  void aCounterWithoutADeadlineGetsNone(boolean byValue) {
    var cache = rig.cache(Rig.config().setStoreByValue(byValue));
    cache.put("put", 1L);
    cache.increment("forever", 1, ChronoUnit.FOREVER.getDuration());

    cache.increment("put", 1, ofSeconds(1));
    cache.increment("forever", 1, ofSeconds(1));
    rig.advanceAndExpire(ofDays(1000));

    assertThat(cache.getAll(Set.of("put", "forever"))).isEqualTo(Map.of("put", 2L, "forever", 2L));
  }

  @EachStore
  void threadsThatStartOneCounterTogetherLoseNoIncrement(boolean byValue) {
    var cache = rig.cache(Rig.config().setStoreByValue(byValue));

    inParallel(
        4, thread -> IntStream.range(0, 500).forEach(i -> cache.increment(i, 1, ofHours(1))));

    assertThat(cache).hasSize(500).allMatch(entry -> entry.getValue().equals(4L));
  }

  @Test
  void aCounterIsNotStartedInACacheOfAnotherTypeOrWithoutALifetime() {
    var cache = rig.cache(Rig.<String, Integer>config().setTypes(String.class, Integer.class));

    assertThatThrownBy(() -> cache.increment("n", 1, ofHours(1)))
        .isInstanceOf(ClassCastException.class);
    assertThatIllegalArgumentException().isThrownBy(() -> cache.increment("n", 1, Duration.ZERO));

    assertThat(cache).isEmpty();
  }

  @EachStore
  void anEntrysOwnTimeToLiveTakesThePlaceOfTheCaches(boolean byValue) {
    var cache = rig.cache(Rig.config().setStoreByValue(byValue).setTimeToLive(ofMinutes(1)));
    cache.put("short", 0);
    cache.put("short", 1, ofSeconds(1));
    cache.put("long", 1, ofHours(1));
    cache.put("endless", 1, Duration.ofSeconds(Long.MAX_VALUE));
    Set<String> keys = Set.of("short", "long", "endless");

    rig.advance(ofSeconds(1));
    assertThat(cache.getAll(keys)).containsOnlyKeys("long", "endless");
    rig.advance(ofMinutes(59));
    assertThat(cache.getAll(keys)).containsOnlyKeys("long", "endless");
    rig.advance(ofMinutes(1));
    assertThat(cache.getAll(keys)).containsOnlyKeys("endless");
    assertThatIllegalArgumentException().isThrownBy(() -> cache.put("k", 1, Duration.ZERO));
  }

  @EachStore
  void inAnEternalCacheItExpiresUnlessAPlainPutFollows(boolean byValue) {
    var cache = rig.cache(Rig.config().setStoreByValue(byValue));
    cache.put("brief", 0);
    cache.put("brief", 1, ofSeconds(1));
    cache.put("kept", 1, ofSeconds(1));
    cache.put("kept", 2);

    rig.advanceAndExpire(ofDays(1));

    assertThat(cache.getAll(Set.of("brief", "kept"))).isEqualTo(Map.of("kept", 2));
  }

  @EachStore
  void inACacheWithAnIdleTimeAReadGivesItThatTimeWhetherLongerOrShorter(boolean byValue) {
    var cache = rig.cache(Rig.config().setStoreByValue(byValue).setTimeToIdle(ofMinutes(1)));
    cache.put("short", 1, ofSeconds(1));
    cache.put("long", 1, ofHours(1));
    cache.put("unread", 1, ofHours(1));
    cache.get("short");
    cache.get("long");

    rig.advance(ofSeconds(59));
    assertThat(Set.of("short", "long", "unread")).allMatch(cache::containsKey);
    rig.advance(ofSeconds(1));
    assertThat(Set.of("short", "long", "unread"))
        .filteredOn(cache::containsKey)
        .containsOnly("unread");
  }

  @EachStore
  void aReadMakesItEternalIfThePolicySaysSo(boolean byValue) {
    var policy = AccessedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.ETERNAL);
    var cache = rig.cache(Rig.config().setStoreByValue(byValue).setExpiryPolicyFactory(policy));
    cache.put("k", 1, ofSeconds(1));
    cache.get("k");

    rig.advanceAndExpire(ofDays(1));

    assertThat(cache.get("k")).isEqualTo(1);
  }
}
