package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Heat.heat;
import static io.cistern.internal.jcache.Heat.isHot;
import static io.cistern.internal.jcache.Heat.readOften;
import static io.cistern.internal.jcache.Rig.config;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import io.cistern.Stats;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.support.Names;
import io.cistern.jcache.CisternCache;
import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.ZoneId;
import java.util.HashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What becomes hot, how much heap it takes, and what the pool still learns of its hits. */
class HotBudgetTest {
  private static final String KILOBYTE = "x".repeat(1000);

  @RegisterExtension final Rig rig = new Rig();

  record Row(long id, String name, BigDecimal price) {}

  record Printed(List<BigDecimal> prices) {
    Printed {
      prices.forEach(price -> assertThat(price.toString()).isNotEmpty());
    }
  }

  static final class Bean {
    Object content;

    Bean(Object content) {
      this.content = content;
    }
  }

  private CisternCache<Object, Object> filled(String name, int keys) {
    var cache = rig.cache(name, config());
    IntStream.range(0, keys).forEach(key -> cache.put(key, KILOBYTE + key));
    return cache;
  }

  private static void readInTurn(CisternCache<Object, Object> cache, int from, int to, int rounds) {
    for (int round = 0; round < rounds; round++) {
      IntStream.range(from, to).forEach(cache::get);
    }
  }

  private static List<Integer> hotKeys(CisternCache<Object, Object> cache, int from, int to) {
    return IntStream.range(from, to).filter(key -> isHot(cache, key)).boxed().toList();
  }

  @Test
  void hotHitsAreHitsInEveryStatistic() {
    var cache = (ManagedCache<Object, Object>) filled("cache", 1);

    readInTurn(cache, 0, 1, 3000);

    Stats stats = cache.stats();
    assertThat(stats.hits()).isEqualTo(3000);
    assertThat(stats.hotHits()).isBetween(2000L, 2999L);
    assertThat(cache.parts.statistics().getCacheHits()).isEqualTo(3000);
    assertThat(rig.manager().pool().stats())
        .extracting(Stats::hits, Stats::hotHits, Stats::hotBytes)
        .containsExactly(3000L, stats.hotHits(), stats.hotBytes());
  }

  @ParameterizedTest
  @CsvSource({"adaptive, 100", "adaptive, 3000", "lru, 100"})
  void hotHitsKeepTheirEntryInAPoolThatTurnsOverManyTimes(String eviction, int neighbourBytes) {
    rig.open("pool.size=1m", "pool.eviction=" + eviction);
    var cache = rig.cache(config());
    int fit = (1 << 20) / neighbourBytes;
    IntStream.range(0, fit / 2).forEach(key -> cache.put(-key, new byte[neighbourBytes]));
    cache.put("k", "v");
    heat(cache, "k");

    for (int key = 0; key < 30 * fit; key++) {
      cache.put(key, new byte[neighbourBytes]);
      cache.get(key - fit / 25);
      if (key % (fit / 4) == 0) {
        assertThat(isHot(cache, "k")).isTrue();
      }
    }

    assertThat(cache.stats().evictions()).isGreaterThan(20L * fit);
  }

  @Test
  void allCachesTogetherStayWithinTheSize() {
    rig.open("pool.size=4m", "pool.hot-size=100KiB");
    var caches = List.of(filled("one", 200), filled("two", 200), filled("three", 200));
    var random = new SplittableRandom(1);

    for (int i = 0; i < 300_000; i++) {
      var cache = caches.get(random.nextInt(3));
      int key = (random.nextInt(60) + i / 2000) % 200;
      cache.get(key);
      if (i % 500 == 0) {
        cache.put(key, KILOBYTE);
        assertThat(rig.manager().pool().stats().hotBytes()).isLessThanOrEqualTo(100 << 10);
      }
    }

    assertThat(rig.manager().pool().stats().hotBytes()).isGreaterThan(80 << 10);
    caches.forEach(CisternCache::clear);
    assertThat(rig.manager().pool().stats().hotBytes()).isZero();
  }

  @Test
  void aValueOfMoreThanHalfTheSizeStaysInThePool() {
    rig.open("pool.size=1m", "pool.hot-size=100KiB");
    var cache = rig.cache(config());
    cache.put("k", KILOBYTE.repeat(60));

    readOften(cache, "k");

    assertThat(cache.stats().hotBytes()).isZero();
  }

  @Test
  void scansNeitherMakeCopiesNorDisplaceThem() {
    rig.open("pool.size=32m", "pool.hot-size=100KiB");
    var cache = filled("cache", 20_000);
    IntStream.range(0, 20).forEach(key -> heat(cache, key));
    long before = cache.stats().hotBytes();

    readInTurn(cache, 20, 20_000, 5);

    assertThat(cache.stats().hotBytes()).isEqualTo(before);
    assertThat(hotKeys(cache, 0, 20)).hasSize(20);
  }

  @Test
  void aLoopLargerThanTheSizeKeepsTheCopiesThatItHas() {
    rig.open("pool.size=4m", "pool.hot-size=100KiB");
    var cache = filled("cache", 150);
    readInTurn(cache, 0, 150, 1000);
    List<Integer> hot = hotKeys(cache, 0, 150);

    readInTurn(cache, 0, 150, 1000);

    assertThat(hotKeys(cache, 0, 150)).hasSizeBetween(60, 100).isEqualTo(hot);
  }

  @Test
  void whatIsReadNowDisplacesWhatWasReadBeforeInAnyCache() {
    rig.open("pool.size=4m", "pool.hot-size=100KiB");
    var earlier = filled("earlier", 100);
    var later = filled("later", 50);
    readInTurn(earlier, 0, 100, 1000);
    long before = earlier.stats().hotBytes();

    readInTurn(later, 0, 50, 5000);

    assertThat(hotKeys(later, 0, 50)).hasSize(50);
    assertThat(earlier.stats().hotBytes()).isPositive().isLessThan(before / 2);
  }

  @Test
  void aLargeValueFindsIdleCopiesAmongBusyOnes() {
    rig.open("pool.size=4m", "pool.hot-size=512KiB");
    var cache = filled("cache", 500);
    readInTurn(cache, 0, 500, 500);
    cache.put("all", KILOBYTE.repeat(40));

    for (int round = 0; round < 2000; round++) {
      IntStream.range(0, 500).filter(key -> key % 4 != 0).forEach(cache::get);
      cache.get("all");
    }

    assertThat(isHot(cache, "all")).isTrue();
  }

  @Test
  void aCacheThatHasLostMostOfItsCopiesGivesUpTheirTable() {
    rig.open("pool.size=4m", "pool.hot-size=512KiB");
    ((Engine) rig.manager().pool()).hotBudget().admitAtOnce();
    var numbers = rig.cache("numbers", config());
    IntStream.range(0, 1500).forEach(key -> numbers.put(key, key));
    readInTurn(numbers, 0, 1500, 1);
    IntStream.range(1, 1500).forEach(numbers::remove);

    readInTurn(filled("texts", 500), 0, 500, 1);

    assertThat(numbers.stats().hotBytes()).isLessThan(1000);
  }

  @Test
  void valuesThatCannotBeSharedKeepFewOthersFromBecomingHot() {
    rig.open("pool.size=4m", "pool.hot-size=1MiB");
    var mutable = rig.cache("mutable", config());
    IntStream.range(0, 500).forEach(key -> mutable.put(key, Optional.of(new int[0])));
    var texts = filled("texts", 200);

    for (int round = 0; round < 400; round++) {
      readInTurn(mutable, 0, 500, 5);
      readInTurn(texts, 0, 200, 1);
    }

    assertThat(hotKeys(texts, 0, 200)).hasSizeGreaterThan(180);
  }

  @ParameterizedTest
  @CsvSource({
    "hot-size, cistern.pool.hot-size",
    "caches.a.hot-size, cistern.pool.hot-size",
    "share-values, cistern.defaults.share-values"
  })
  void aSettingInTheWrongPlaceIsShownItsOwn(String key, String meant) {
    assertThatThrownBy(() -> rig.open(key + "=1"))
        .hasMessageContaining("nearest valid key is " + Names.quote(meant));
  }

  @ParameterizedTest
  @CsvSource({"100, only 100 bytes", "1TiB, raise -Xmx", "off, or none"})
  void aSizeThatCannotWorkIsRefused(String size, String why) {
    assertThatThrownBy(() -> rig.open("pool.hot-size=" + size))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("cistern.pool.hot-size", why);
  }

  @Test
  void aSecondManagerMayNotContradictTheSize() {
    rig.open("pool.size=1m", "pool.hot-size=none");

    assertThatThrownBy(() -> rig.open("pool.hot-size=1MiB"))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("hot-size none");
  }

  private static Named<IntFunction<Object>> shape(String name, IntFunction<Object> value) {
    return named(name, value);
  }

  private static <T> Stream<T> twenty(int id, IntFunction<T> part) {
    return IntStream.range(20 * id, 20 * id + 20).mapToObj(part);
  }

  @SuppressWarnings("JdkObsolete")
  static Stream<Named<IntFunction<Object>>> shapes() {
    IntFunction<Row> row = id -> new Row(id, "name " + id, BigDecimal.valueOf(id, 2));
    return Stream.of(
        shape("a number", id -> 1000L + id),
        shape("text beyond Latin-1", id -> "я".repeat(500) + id),
        shape("a list of records", id -> twenty(id, row).toList()),
        shape(
            "records that share one string",
            id -> twenty(id, each -> new Row(each, KILOBYTE, null)).toList()),
        shape(
            "an immutable map",
            id -> twenty(id, row).collect(Collectors.toUnmodifiableMap(Row::name, Row::id))),
        shape(
            "times",
            id ->
                twenty(id, each -> Instant.ofEpochSecond(each).atZone(ZoneId.of("Europe/Paris")))
                    .toList()),
        shape("zones", id -> twenty(id, each -> ZoneId.of("Europe/Paris")).toList()),
        shape("prices", id -> twenty(id, each -> BigDecimal.valueOf(each, 2)).toList()),
        shape(
            "prices that are printed",
            id -> new Printed(twenty(id, each -> BigDecimal.valueOf(each, 2)).toList())),
        shape(
            "addresses",
            id -> twenty(id, each -> URI.create("https://example.org/items/" + each)).toList()),
        shape(
            "large numbers",
            id ->
                twenty(
                        id,
                        each ->
                            new BigDecimal(BigInteger.TEN.pow(60).add(BigInteger.valueOf(each))))
                    .toList()),
        shape(
            "a hash set in a bean",
            id ->
                new Bean(twenty(id, each -> each).collect(Collectors.toCollection(HashSet::new)))),
        shape(
            "a linked list of constants",
            id ->
                twenty(id, each -> DayOfWeek.MONDAY)
                    .collect(Collectors.toCollection(LinkedList::new))),
        shape(
            "a tree of beans",
            id -> new TreeMap<>(twenty(id, row).collect(Collectors.toMap(Row::id, Bean::new)))),
        shape("an array of zeros", id -> new Bean(new long[200])));
  }

  @ParameterizedTest
  @MethodSource("shapes")
  void theEstimateIsWithinAFactorOfTwoOfTheHeapThatIsRetained(IntFunction<Object> shape) {
    rig.open("pool.size=64m", "pool.hot-size=32MiB");
    ((Engine) rig.manager().pool()).hotBudget().admitAtOnce();
    var cache = rig.cache(config().setShareValues(true));
    cache.put(-1, shape.apply(0));
    cache.get(-1);
    int keys = (int) ((12 << 20) / cache.stats().hotBytes());
    IntStream.range(0, keys).forEach(key -> cache.put(key, shape.apply(key)));
    readInTurn(cache, 0, keys, 1);
    long estimate = cache.stats().hotBytes();
    long withCopies = liveHeap();

    cache.clear();

    double retained = (double) (withCopies - liveHeap());
    System.out.printf("Estimate over retained heap: %.2f%n", estimate / retained);
    assertThat(estimate / retained).isBetween(0.5, 2.0);
  }

  /** What earlier tests have left may take several collections to go. */
  private static long liveHeap() {
    long least = Long.MAX_VALUE;
    for (int steady = 0; steady < 2; ) {
      System.gc();
      long used = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
      steady = used > least - (100 << 10) ? steady + 1 : 0;
      least = Math.min(least, used);
    }
    return least;
  }
}
