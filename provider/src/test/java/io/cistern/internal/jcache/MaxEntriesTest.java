package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.config;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.PoolValidator;
import io.cistern.jcache.CisternCache;
import java.util.List;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A by-value cache that is bounded by its number of entries. */
class MaxEntriesTest {
  @RegisterExtension final Rig rig = new Rig();

  @AfterEach
  void validate() {
    PoolValidator.validate((Engine) rig.manager().pool());
  }

  private static void fill(Cache<Object, Object> cache, int from, int to) {
    IntStream.range(from, to).forEach(key -> cache.put(key, "value"));
  }

  @Test
  void anExactNameOrCodeBoundsTheCacheWhileDefaultsAndPatternsSkipIt() {
    rig.open(
        "pool.size=1m",
        "caches.exact.max-entries=10",
        "caches.w*.max-entries=5",
        "defaults.max-entries=5");
    var exact = rig.cache("exact", config());
    var coded = rig.cache("coded", config().setMaxEntries(1));
    var wide = rig.cache("wide", config());
    var other = rig.cache("other", config());

    for (var cache : List.of(wide, other, exact, coded)) {
      fill(cache, 0, 100);
      assertThat(cache.get(99)).isEqualTo("value");
    }

    assertThat(exact).hasSize(10);
    assertThat(exact.stats().evictions()).isEqualTo(90);
    assertThat(coded).hasSize(1);
    assertThat(wide).hasSize(100);
    assertThat(other).hasSize(100);
  }

  @ParameterizedTest
  @ValueSource(strings = {"adaptive", "lru"})
  void entriesInDemandStayAndAReplacementEvictsNothing(String eviction) {
    rig.open("pool.size=1m", "pool.eviction=" + eviction);
    var cache = rig.cache(config().setMaxEntries(100));
    fill(cache, 0, 100);
    cache.put(99, "a value of another length");
    assertThat(cache.stats().evictions()).isZero();

    for (int key = 100; key < 1000; key += 10) {
      IntStream.range(0, 20).forEach(hot -> assertThat(cache.get(hot)).isNotNull());
      fill(cache, key, key + 10);
    }

    assertThat(cache).hasSize(100);
  }

  @Test
  void aScanDoesNotFlushTheEntriesThatWereInDemand() {
    var cache = rig.cache(config().setMaxEntries(1000));
    fill(cache, 0, 1000);
    IntStream.range(0, 500).forEach(cache::get);

    fill(cache, 1000, 20_000);

    assertThat(IntStream.range(0, 500).filter(cache::containsKey).count()).isGreaterThan(450);
  }

  @ParameterizedTest
  @ValueSource(strings = {"caches.cache.evictable=false", "pool.eviction=none"})
  void aCacheThatCannotEvictRefusesNewKeysUntilOthersHaveGone(String setting) {
    rig.open("pool.size=1m", setting);
    var cache = rig.cache(config().setMaxEntries(3).setTimeToLive(ofMinutes(1)));
    fill(cache, 0, 3);

    assertThatThrownBy(() -> cache.put(3, "value"))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("'cache'", "max-entries of 3", "raise max-entries");
    cache.put(0, "a value of another length");
    assertThat(cache).hasSize(3);

    rig.advance(ofMinutes(1));
    fill(cache, 3, 6);
    assertThat(cache).hasSize(3);
  }

  @Test
  void theTimestampsRegionRefusesRatherThanEvicts() {
    rig.open("pool.size=1m", "caches.default-update-timestamps-region.max-entries=3");
    var region = rig.cache("default-update-timestamps-region", config());
    fill(region, 0, 3);

    assertThatThrownBy(() -> region.put(3, "value")).hasMessageContaining("max-entries");
    assertThat(region).hasSize(3);
  }

  @Test
  void unwrittenEntriesExceedTheBoundUntilAPutAfterTheirWrite() {
    CisternCache<Object, Object> cache =
        rig.cache(new Backend<>().writing().setWriteBehindDelay(ofDays(1)).setMaxEntries(5));
    fill(cache, 0, 20);
    assertThat(cache).hasSize(20);

    cache.flush();
    cache.put(20, "value");
    cache.flush();

    assertThat(cache).hasSize(5);
  }

  @Test
  void aListenerHearsOfEachVictimAndABusyOneIsSpared() {
    var ear = new Ear.Full<Object, Object>();
    var cache = rig.cache(config().setMaxEntries(1).addCacheEntryListenerConfiguration(ear.sync()));
    cache.put("busy", 0);

    cache.invoke(
        "busy",
        (entry, arguments) -> {
          cache.put("second", 1);
          return null;
        });
    assertThat(cache).hasSize(2);
    cache.put("third", 2);

    assertThat(cache).hasSize(1);
    assertThat(ear.heard()).contains("evicted busy=0", "evicted second=1");
  }

  @Test
  void manyWritersNeverTakeItOverTheBound() {
    rig.open("pool.size=4m");
    var cache = rig.cache(config().setMaxEntries(10_000));

    Rig.inParallel(
        4,
        thread -> {
          for (int from = (thread + 1) * 10_000_000, end = from + 50_000;
              from < end;
              from += 5000) {
            fill(cache, from, from + 5000);
            assertThat(cache.stats().entries()).isLessThanOrEqualTo(10_000);
          }
        });

    assertThat(cache.stats().entries()).isEqualTo(10_000);
    assertThat(cache.stats().evictions()).isEqualTo(190_000);
  }
}
