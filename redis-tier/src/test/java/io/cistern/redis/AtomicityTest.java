package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static io.cistern.redis.Waiting.together;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.jcache.CisternCache;
import io.lettuce.core.KillArgs;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.integration.CacheWriterException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What is atomic on one node is atomic across all. */
class AtomicityTest {
  @RegisterExtension final Site site = new Site();

  private final Backend backend = new Backend();

  @Test
  void twoJvmsIncrementOneKeyAndLoseNothingAndPrintNothing() throws Exception {
    CisternCache<String, Long> cache = site.cache();
    Process other = Counting.start("-Dcistern.redis.uri=" + site.redis().uri());

    other.getOutputStream().close();
    eventually(() -> assertThat(cache.get("n")).isNotNull());
    IntStream.range(0, Counting.TIMES).forEach(i -> Counting.addOne(cache));

    assertThat(Counting.rest(other)).isEmpty();
    assertThat(other.waitFor()).isZero();
    Site.awaitCopy(cache, "n", 2L * Counting.TIMES);
  }

  @Test
  void incrementsThroughKilledConnectionsAreNeitherLostNorDoubled() {
    List<CisternCache<String, Long>> nodes = List.of(site.cache(), site.cache());
    nodes.get(0).put("n", 0L);
    List<Long> results = new CopyOnWriteArrayList<>();
    var inDoubt = new AtomicLong();

    together(
        2,
        node -> {
          for (int done = 0; done < 200; ) {
            try {
              results.add(nodes.get(node).increment("n", 1).orElseThrow());
              if (++done % 50 == 0) {
                site.redis().admin().clientKill(KillArgs.Builder.typeNormal());
              }
            } catch (CacheException e) {
              inDoubt.addAndGet(e.getMessage().contains("cannot be reached") ? 0 : 1);
              LockSupport.parkNanos(1_000_000);
            }
          }
        });

    assertThat(results).doesNotHaveDuplicates();
    assertThat(site.<String, Long>cache().get("n")).isBetween(400L, 400 + inDoubt.get());
  }

  @Test
  void nodesThatStartOneCounterTogetherLoseNothingAndKeepItsFirstDeadline() {
    List<CisternCache<String, Long>> nodes = List.of(site.cache(), site.cache());
    nodes.get(0).increment("first", 1, Duration.ofMinutes(1));

    together(
        2,
        node -> {
          nodes.get(node).increment("first", 1, Duration.ofHours(1));
          IntStream.range(0, 50)
              .forEach(i -> nodes.get(node).increment("k" + i, 1, Duration.ofMinutes(1)));
        });

    assertThat(site.<String, Long>cache())
        .hasSize(51)
        .allMatch(entry -> entry.getValue() == (entry.getKey().equals("first") ? 3 : 2));
    assertThat(site.redis().keys("cistern:*"))
        .allSatisfy(key -> assertThat(site.redis().admin().pttl(key)).isBetween(1L, 60_000L));
  }

  @Test
  void aListenerMayRemoveALaterKeyOfAPutAllThatHasClaimedIt() {
    CisternCache<String, Long> cache = site.cache(backend.writeThrough());
    CacheEntryCreatedListener<String, Long> listener =
        events ->
            events.forEach(
                event -> {
                  if (event.getKey().equals("a")) {
                    cache.remove("b");
                  }
                });
    cache.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<>(() -> listener, null, false, true));

    cache.putAll(new TreeMap<>(Map.of("a", 1L, "b", 2L)));

    assertThat(backend.rows).containsOnlyKeys("a");
    assertThat(cache).map(Cache.Entry::getKey).containsExactly("a");
  }

  @Test
  void writeBehindIsRefused() {
    assertThatThrownBy(
            () -> site.cache(backend.writeThrough(), "cistern.defaults.write-behind-delay=1s"))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("cannot be shared", "write-behind-delay");
  }

  @Test
  void eachConditionalOperationHasOneWinner() {
    List<CisternCache<Integer, Integer>> nodes = List.of(site.cache(), site.cache(), site.cache());
    List<BiPredicate<Cache<Integer, Integer>, Integer>> rounds =
        List.of(
            (cache, key) -> cache.putIfAbsent(key, 1),
            (cache, key) -> cache.replace(key, 1, 2),
            (cache, key) -> cache.getAndReplace(key, 3) == 2,
            (cache, key) -> cache.remove(key, 3),
            (cache, key) -> cache.getAndPut(key, 4) == null,
            (cache, key) -> cache.getAndRemove(key) != null);
    List<Integer> keys = IntStream.range(0, 100).boxed().toList();

    for (var round : rounds) {
      List<Integer> won = new CopyOnWriteArrayList<>();
      together(
          nodes.size(),
          node -> keys.stream().filter(key -> round.test(nodes.get(node), key)).forEach(won::add));
      assertThat(won).containsExactlyInAnyOrderElementsOf(keys);
    }
  }

  @Test
  void aProcessorThatLosesRunsAgainOnTheWinnersValue() {
    CisternCache<String, Long> cache = site.cache();
    CisternCache<String, Long> other = site.cache();
    List<Long> seen = new ArrayList<>();
    cache.put("n", 1L);

    cache.invoke(
        "n",
        (entry, arguments) -> {
          seen.add(entry.getValue());
          other.replace("n", 1L, 10L);
          entry.setValue(entry.getValue() + 1);
          return null;
        });

    assertThat(seen).containsExactly(1L, 10L);
    assertThat(cache.get("n")).isEqualTo(11);
  }

  @Test
  void aWriteWhoseReplyIsLostThrowsAndIsNotSentAgain() {
    Relay relay = site.newRelay();
    CisternCache<String, String> cache = site.cache(relay.setting());
    CisternCache<String, String> other = site.cache();
    relay.holdAfter("first");

    var put = Waiting.inBackground(() -> cache.put("k", "first"));
    eventually(() -> assertThat(other.get("k")).isEqualTo("first"));
    other.put("k", "second");
    relay.cut();
    relay.mend();

    assertThatThrownBy(put::join).hasCauseInstanceOf(CacheException.class);
    Site.awaitCopy(cache, "k", "second");
  }

  @Test
  void theWriterIsCalledOnceForEachWriteAndInTheirOrder() {
    var nodes = List.of(site.cache(backend.writeThrough()), site.cache(backend.writeThrough()));

    together(
        4, thread -> IntStream.range(0, 50).forEach(i -> Counting.addOne(nodes.get(thread % 2))));

    assertThat(backend.written).isEqualTo(LongStream.rangeClosed(1, 200).boxed().toList());
    eventually(() -> assertThat(site.redis().keys("claim:*")).isEmpty());
  }

  @Test
  void theWriterIsNotCalledForAWriteThatLoses() {
    var nodes = List.of(site.cache(backend.writeThrough()), site.cache(backend.writeThrough()));

    together(
        2,
        node ->
            IntStream.range(0, 100)
                .forEach(key -> nodes.get(node).putIfAbsent("k" + key, (long) node)));

    assertThat(backend.written).hasSize(100);
    assertThat(nodes.get(0).getAll(backend.rows.keySet())).isEqualTo(backend.rows);
  }

  @Test
  void bulkWritesInOppositeOrdersNeitherDeadlockNorPartFromTheBackend() {
    var nodes = List.of(site.cache(backend.writeThrough()), site.cache(backend.writeThrough()));

    together(
        2,
        node -> {
          Map<String, Long> entries =
              new TreeMap<>(
                  node == 0 ? Comparator.<String>naturalOrder() : Comparator.reverseOrder());
          IntStream.range(0, 20).forEach(key -> entries.put("k" + key, (long) node));
          IntStream.range(0, 20).forEach(i -> nodes.get(node).putAll(entries));
        });

    assertThat(backend.written).hasSize(800);
    assertThat(Set.copyOf(backend.rows.values())).hasSize(1);
    assertThat(nodes.get(0).getAll(backend.rows.keySet())).isEqualTo(backend.rows);
  }

  @Test
  void aWriterThatThrowsChangesNothingAndFreesTheKey() {
    var cache = site.cache(backend.writeThrough());
    cache.put("k", 1L);
    backend.duringWrite =
        () -> {
          throw new IllegalStateException();
        };

    assertThatThrownBy(() -> cache.put("k", 2L)).isInstanceOf(CacheWriterException.class);

    assertThat(cache.get("k")).isEqualTo(1);
    assertThat(site.redis().keys("claim:*")).isEmpty();
  }

  @Test
  void aFlushDuringTheWriterDoesNotCallItAgain() {
    var cache = site.cache(backend.writeThrough());
    cache.put("k", 1L);
    backend.duringWrite = () -> site.redis().admin().flushall();

    cache.put("k", 2L);

    assertThat(backend.written).containsExactly(1L, 2L);
    assertThat(cache.get("k")).isNull();
  }

  @Test
  void aSlowWriterKeepsItsClaim() {
    var cache = site.cache(backend.writeThrough());
    var admin = site.redis().admin();
    backend.duringWrite =
        () -> {
          String claim = site.redis().keys("claim:*").get(0);
          admin.persist(claim);
          eventually(() -> assertThat(admin.pttl(claim)).isPositive());
        };

    cache.put("k", 1L);

    assertThat(cache.get("k")).isEqualTo(1);
  }

  @Test
  void anOldValueGoesOnceRedisIsBackIfTheWriterTookANewOne() {
    Relay relay = site.newRelay();
    var cache = site.cache(backend.writeThrough(), relay.setting());
    CisternCache<String, Long> other = site.cache();
    cache.put("k", 1L);
    backend.duringWrite = relay::cut;

    assertThatThrownBy(() -> cache.put("k", 2L)).isInstanceOf(CacheException.class);
    assertThat(other.get("k")).isEqualTo(1);
    relay.mend();

    eventually(() -> assertThat(other.get("k")).isNull());
    assertThat(backend.written).containsExactly(1L, 2L);
  }
}
