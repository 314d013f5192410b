package io.cistern.internal.jcache;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Named.named;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.cistern.Pool;
import io.cistern.internal.engine.Engine;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternConfiguration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The forecast of a pool's hit ratio, beside real pools of the other sizes. */
class ForecastTest {
  private static final int MIB = 1 << 20;

  @RegisterExtension final Rig rig = new Rig();

  private int pools;

  private Manager open(long size, String... settings) {
    var all = new ArrayList<>(List.of("pool.size=" + size));
    all.addAll(List.of(settings));
    return rig.open("cistern:" + pools++, getClass().getClassLoader(), all.toArray(String[]::new));
  }

  /** Keys up to a bound, each about as likely as one over its number. */
  private static int skewed(SplittableRandom random, int keys) {
    return (int) Math.pow(keys, random.nextDouble());
  }

  private static void aside(Cache<Object, Object> cache, int key, int meanBytes) {
    if (cache.get(key) == null) {
      cache.put(key, new byte[meanBytes / 2 + key * 31 % meanBytes]);
    }
  }

  /** One request of a workload, to two caches. */
  interface Request {
    void make(
        Cache<Object, Object> a, Cache<Object, Object> b, SplittableRandom random, int number);
  }

  private Pool play(long size, int requests, Request request, String... settings) {
    Manager manager = open(size, settings);
    Cache<Object, Object> a = manager.createCache("a", new CisternConfiguration<>());
    Cache<Object, Object> b = manager.createCache("b", new CisternConfiguration<>());
    var random = new SplittableRandom(1);
    for (int i = 0; i < requests; i++) {
      request.make(a, b, random, i);
      if (i % 100 == 0) {
        rig.advance(ofMillis(100));
        ((Engine) manager.pool()).expire();
      }
    }
    return manager.pool();
  }

  static Stream<Arguments> workloads() {
    Request plain = (a, b, random, i) -> aside(a, skewed(random, 40_000), 1000);
    Request both = (a, b, random, i) -> aside(i % 2 == 0 ? a : b, skewed(random, 20_000), 1000);
    Request removing =
        (a, b, random, i) -> {
          aside(a, random.nextInt(8_000), 1000);
          if (i % 3 == 0) {
            a.remove(random.nextInt(8_000));
          }
        };
    Request clearing =
        (a, b, random, i) -> {
          aside(a, random.nextInt(8_000), 1000);
          if (i % 30_000 == 14_999) {
            a.clear();
          } else if (i % 30_000 == 29_999) {
            a.removeAll();
          }
        };
    Request hot =
        (a, b, random, i) -> {
          int key = skewed(random, 40_000);
          if (a.get(key) == null) {
            a.put(key, "x".repeat(1000));
          }
        };

    return Stream.of(
        arguments(named("skewed", plain), "defaults.ttl=none"),
        arguments(named("skewed, under LRU", plain), "pool.eviction=lru"),
        arguments(named("with a ttl", plain), "defaults.ttl=15s"),
        arguments(named("with a tti", plain), "defaults.tti=10s"),
        arguments(named("with hot values", hot), "pool.hot-size=4MiB"),
        arguments(named("with a max-size", both), "caches.a.max-size=512KiB"),
        arguments(named("with max-entries", both), "caches.a.max-entries=300"),
        arguments(named("with a min-size", both), "caches.a.min-size=700KiB"),
        arguments(named("with removals", removing), "defaults.ttl=none"),
        arguments(named("with clears", clearing), "defaults.ttl=none"));
  }

  @ParameterizedTest
  @MethodSource("workloads")
  void itIsNearWhatRealPoolsOfThoseSizesHit(Request request, String setting) {
    Pool pool = play(4 * MIB, 80_000, request, setting);
    double smaller = pool.hitRatioAt(MIB).orElseThrow();
    double larger = pool.hitRatioAt(16 * MIB).orElseThrow();

    assertThat(pool.hitRatioAt(4 * MIB)).hasValueCloseTo(pool.stats().hitRatio(), within(1e-9));
    assertThat(smaller)
        .isCloseTo(play(MIB, 80_000, request, setting).stats().hitRatio(), within(0.04));
    assertThat(larger)
        .isCloseTo(play(16 * MIB, 80_000, request, setting).stats().hitRatio(), within(0.04));
  }

  @Test
  void aSampleServesAPoolOfManyEntriesWhetherOrNotItHasTheHottestKey() {
    Request request = (a, b, random, i) -> aside(a, i % 3 == 0 ? 0 : skewed(random, 1 << 22), 24);
    Pool pool = play(4 * MIB, 280_000, request);
    double smaller = pool.hitRatioAt(MIB).orElseThrow();

    assertThat(smaller).isCloseTo(play(MIB, 280_000, request).stats().hitRatio(), within(0.02));
    assertThat(pool.stats().heapBytes()).isBetween(MIB / 2L, 2L * MIB);
  }

  /**
   * How much of a loop a pool that is too small keeps varies with its seed, so only the cliff is
   * checked.
   */
  @Test
  void itSeesThatALoopWouldFitALargerPool() {
    Pool pool = play(4 * MIB, 80_000, (a, b, random, i) -> aside(a, i % 6_000, 1000));

    assertThat(pool.stats().hitRatio()).isLessThan(0.7);
    assertThat(pool.hitRatioAt(16 * MIB).orElseThrow()).isGreaterThan(0.85);
  }

  @Test
  void itFollowsAChangeOfACachesMaximum() {
    Request capped =
        (a, b, random, i) -> {
          if (i == 40_000) {
            a.unwrap(CisternCache.class).setMaxSize(MIB);
          }
          aside(a, random.nextInt(8_000), 1000);
        };
    Request lifted =
        (a, b, random, i) -> {
          if (i == 10_000) {
            a.unwrap(CisternCache.class).setMaxSize(CisternConfiguration.UNLIMITED);
          }
          aside(a, random.nextInt(8_000), 1000);
        };
    Pool pool = play(4 * MIB, 60_000, capped);

    assertThat(pool.hitRatioAt(16 * MIB)).hasValueCloseTo(0.12, within(0.02));
    assertThat(((Engine) pool).reports().report().advice())
        .contains("cache 'a' evicts at its own max-size");
    assertThat(play(4 * MIB, 60_000, lifted, "caches.a.max-size=1m").hitRatioAt(16 * MIB))
        .hasValueCloseTo(0.86, within(0.05));
  }

  @Test
  void aChangeThatChangesNothingLeavesItAlone() {
    Request request =
        (a, b, random, i) -> {
          if (i % 10_000 == 9_999) {
            a.unwrap(CisternCache.class).setMinSize(0);
          }
          aside(a, random.nextInt(8_000), 1000);
        };

    assertThat(play(4 * MIB, 40_000, request).hitRatioAt(16 * MIB))
        .hasValueCloseTo(0.8, within(0.05));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theRecentHitRatioMovesOnThoughNobodyLooksAndFewKeysAreSampled(boolean forecast) {
    Manager manager = open(1 << 30, "pool.forecast=" + forecast);
    Cache<Object, Object> cache = manager.createCache("a", new CisternConfiguration<>());
    for (int second = 0; second < 3600; second++) {
      for (int i = 0; i < 50; i++) {
        int key = second * 50 + i;
        if (second < 2400) {
          aside(cache, key % 1000, 100);
        } else {
          assertThat(cache.get(key)).isNull();
        }
      }
      rig.advance(ofSeconds(1));
    }

    assertThat(((Engine) manager.pool()).reports().recentHitRatio()).hasValue(0);
  }

  @Test
  void itIsEmptyUntilThereIsEnoughToGoOnOutsideItsRangeAndWhenOff() {
    Request request = (a, b, random, i) -> aside(a, skewed(random, 1000), 100);
    assertThat(play(4 * MIB, 900, request).hitRatioAt(8 * MIB)).isEmpty();
    assertThat(play(4 * MIB, 5000, request, "pool.forecast=false").hitRatioAt(8 * MIB)).isEmpty();

    Pool pool = play(4 * MIB, 5000, request);
    assertThat(LongStream.of(MIB, 16 * MIB)).allMatch(size -> pool.hitRatioAt(size).isPresent());
    assertThat(LongStream.of(-1, 0, MIB - 1, 16 * MIB + 1))
        .allMatch(size -> pool.hitRatioAt(size).isEmpty());
  }

  @Test
  void itForgetsRequestsThatAreNoLongerRecentAndFollowsAResize() {
    Manager manager = open(4 * MIB);
    Pool pool = manager.pool();
    Cache<Object, Object> cache = manager.createCache("a", new CisternConfiguration<>());
    IntStream.range(0, 30_000).forEach(i -> aside(cache, i % 6_000, 1000));
    assertThat(pool.hitRatioAt(MIB).orElseThrow()).isLessThan(0.3);

    for (int minute = 0; minute < 20; minute++) {
      rig.advance(ofMinutes(1));
      IntStream.range(0, 5_000).forEach(i -> aside(cache, i % 100, 1000));
    }
    assertThat(pool.hitRatioAt(MIB).orElseThrow()).isEqualTo(1);

    pool.resize(2 * MIB);
    assertThat(pool.hitRatioAt(2 * MIB)).isEmpty();
    IntStream.range(0, 30_000).forEach(i -> aside(cache, i % 3_000, 1000));
    assertThat(pool.hitRatioAt(8 * MIB).orElseThrow())
        .isGreaterThan(pool.hitRatioAt(2 * MIB).orElseThrow() + 0.1);
  }

  @Test
  void threadsThatReadWriteClearAndCloseLeaveItWorking() {
    Manager manager = open(MIB);
    Rig.inParallel(
        4,
        thread -> {
          var random = new SplittableRandom(thread);
          for (int round = 0; round < 80; round++) {
            try (var cache =
                manager.createCache(
                    "c" + thread, new CisternConfiguration<>().setMaxSize(256 << 10))) {
              for (int i = 0; i < 600; i++) {
                aside(cache, skewed(random, 5_000), 300);
                if (i % 250 == 249) {
                  cache.clear();
                }
              }
            }
          }
        });

    assertThat(manager.pool().hitRatioAt(4 * MIB))
        .hasValueCloseTo(manager.pool().stats().hitRatio(), within(0.04));
  }
}
