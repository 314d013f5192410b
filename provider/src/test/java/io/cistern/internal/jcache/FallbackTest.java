package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.inParallel;
import static io.cistern.internal.jcache.Rig.until;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.jcache.host.HostedCache;
import io.cistern.jcache.CisternConfiguration;
import java.io.Serializable;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.expiry.CreatedExpiryPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The heap store that a hosted manager's by-value caches have for what cannot be copied. */
@SuppressWarnings("UnnecessaryLambda") // A lambda is the plainest thing that cannot be copied.
class FallbackTest {
  private static final Supplier<String> LAMBDA = () -> "result";

  @RegisterExtension final Rig rig = new Rig();

  @SuppressWarnings("unchecked")
  private <K> HostedCache<K, Object> open(
      CisternConfiguration<K, Object> configuration, String... settings) {
    return rig.openHosted(settings).createCache("cache", configuration).unwrap(HostedCache.class);
  }

  @Test
  void aKeyHasExactlyItsLatestValueWhateverItsValuesKinds() {
    HostedCache<Integer, Object> cache = open(Rig.config());
    var model = new HashMap<Integer, Object>();
    var random = new SplittableRandom(1);

    for (int step = 0; step < 3000; step++) {
      int key = random.nextInt(8);
      int number = step;
      Object value = random.nextBoolean() ? "copy " + step : (Supplier<Integer>) () -> number;
      switch (random.nextInt(20)) {
        case 0, 1 -> assertThat(cache.remove(key)).isEqualTo(model.remove(key) != null);
        case 2, 3 ->
            assertThat(cache.putIfAbsentWithFallback(key, value))
                .isEqualTo(model.putIfAbsent(key, value) == null);
        case 4, 5 -> {
          cache.put(key, "plain " + step);
          model.put(key, "plain " + step);
        }
        case 6 -> {
          (random.nextBoolean() ? (Runnable) cache::clear : (Runnable) cache::removeAll).run();
          model.clear();
        }
        default -> {
          cache.putWithFallback(key, value);
          model.put(key, value);
        }
      }

      assertThat(cache.get(key)).isEqualTo(model.get(key));
      assertThat(cache.stats().entries()).isEqualTo(model.size());
      assertThat(cache)
          .map(Cache.Entry::getValue)
          .containsExactlyInAnyOrderElementsOf(model.values());
    }
  }

  @Test
  void putsOfBothKindsThatRaceLeaveOneValue() {
    Manager manager = rig.openHosted();
    for (int round = 0; round < 200; round++) {
      try (var cache =
          (ManagedCache<Integer, Object>) manager.createCache("c", Rig.<Integer, Object>config())) {
        inParallel(
            2,
            thread ->
                IntStream.range(0, 20)
                    .forEach(k -> cache.putWithFallback(k, thread == 0 ? LAMBDA : "copy")));

        assertThat(cache.stats().entries()).isEqualTo(20);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aKeyWhoseValueChangesKindIsNeverMissed(boolean toHeap) {
    HostedCache<Integer, Object> cache = open(Rig.config());
    int keys = 5000;
    IntStream.range(0, keys).forEach(key -> cache.putWithFallback(key, toHeap ? "copy" : LAMBDA));
    var moving = new AtomicInteger();
    inParallel(
        2,
        thread -> {
          for (int key; (key = moving.get()) < keys; ) {
            if (thread == 0) {
              cache.putWithFallback(key, toHeap ? LAMBDA : "copy");
              moving.incrementAndGet();
            } else {
              assertThat(cache.get(key)).isNotNull();
            }
          }
        });

    assertThat(cache.fallbackEntries()).isEqualTo(toHeap ? keys : 0);
  }

  /** Equals any list of its one number, but holds something that cannot be copied. */
  private static final class LiveList extends AbstractList<Integer> {
    private final Supplier<Integer> source = () -> 1;

    @Override
    public Integer get(int index) {
      return source.get();
    }

    @Override
    public int size() {
      return 1;
    }
  }

  @Test
  void equalKeysShareOneEntryThoughOnlyOneOfThemCanBeCopied() {
    HostedCache<List<Integer>, Object> cache = open(Rig.config());

    cache.putWithFallback(List.of(1), "first");
    assertThat(cache.get(new LiveList())).isEqualTo("first");
    cache.putWithFallback(new LiveList(), "second");
    assertThat(cache.get(List.of(1))).isEqualTo("second");
    assertThat(List.of(cache.stats().entries(), cache.fallbackEntries())).containsExactly(1L, 1L);
    cache.putWithFallback(List.of(1), "third");
    assertThat(cache.remove(new LiveList())).isTrue();

    assertThat(cache).isEmpty();
  }

  @Test
  void aKeyOnTheHeapThatHasBeenChangedIsStillRemovedWithTheRest() {
    HostedCache<List<Object>, Object> cache = open(Rig.config());
    var key = new ArrayList<Object>(List.of(LAMBDA));
    cache.putWithFallback(key, "old");
    key.add("more");

    cache.removeAll();

    assertThat(cache.stats().entries()).isZero();
  }

  /** A set hashes its elements as it is read, which this one's copy cannot bear. */
  static final class Login implements Serializable {
    private static final long serialVersionUID = 1;
    private final transient String user;

    Login(String user) {
      this.user = user;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Login that && user.equals(that.user);
    }

    @Override
    public int hashCode() {
      return user.hashCode();
    }
  }

  @Test
  void aKeyThatCannotBeDecodedIsKeptByReference() {
    HostedCache<Object, Object> cache = open(Rig.config());

    cache.putWithFallback(new HashSet<>(List.of(new Login("ada"))), "hers");

    assertThat(cache.fallbackEntries()).isOne();
    assertThat(cache.get(new HashSet<>(List.of(new Login("ada"))))).isEqualTo("hers");
  }

  static class Envelope {
    Object payload;
  }

  static final class Reply extends Envelope implements Serializable {
    private static final long serialVersionUID = 1;

    Reply(Object payload) {
      this.payload = payload;
    }
  }

  @Test
  void aValueWhoseCopyWouldLackAnInheritedFieldIsKeptWhole() {
    HostedCache<String, Object> cache = open(Rig.config());
    var direct = new Reply(LAMBDA);
    var nested = new Reply(List.of(Thread.currentThread()));

    cache.putWithFallback("direct", direct);
    cache.putWithFallback("nested", nested);
    cache.putWithFallback("data", new Reply("data"));

    assertThat(cache.get("direct")).isSameAs(direct);
    assertThat(cache.get("nested")).isSameAs(nested);
    assertThat(cache.fallbackEntries()).isEqualTo(2);
    assertThat(rig.messages()).hasSize(2).allMatch(message -> message.contains("payload"));
  }

  @Test
  void entriesOnTheHeapExpireAndListenersHearOfIt() {
    var ear = new Ear<String, Object>();
    var cache =
        open(
            Rig.<String, Object>config()
                .setTimeToIdle(ofMinutes(1))
                .addCacheEntryListenerConfiguration(ear.sync()));
    cache.putWithFallback("read", LAMBDA);
    cache.putWithFallback("idle", LAMBDA);
    rig.advance(ofSeconds(59));
    cache.get("read");

    rig.advance(ofSeconds(1));

    until(() -> ear.heard().contains("expired idle=" + LAMBDA));
    assertThat(cache).map(Cache.Entry::getKey).containsExactly("read");
  }

  @Test
  void aValueThatChangesKindKeepsItsDeadline() {
    var oneMinute = CreatedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.ONE_MINUTE);
    var cache = open(Rig.<String, Object>config().setExpiryPolicyFactory(oneMinute));
    cache.putWithFallback("to the heap", "copy");
    cache.putWithFallback("to the pool", LAMBDA);
    rig.advance(ofSeconds(59));

    cache.putWithFallback("to the heap", LAMBDA);
    cache.putWithFallback("to the pool", "copy");

    assertThat(cache).hasSize(2);
    rig.advance(ofSeconds(1));
    assertThat(cache).isEmpty();
  }

  @Test
  void aValueOnTheHeapIsWrittenBehind() {
    var database = new Database();
    var cache = open(database.behind());

    cache.putWithFallback("k", LAMBDA);
    cache.flush();

    assertThat(database.rows).containsEntry("k", LAMBDA);
  }

  @Test
  void aManagerThatNoStarterHostsHasNoFallbackAndSaysSoOfItsSettings() {
    rig.open("spring.fallback=true");
    var cache = (ManagedCache<Object, Object>) rig.cache(Rig.config());

    assertThatThrownBy(() -> cache.putWithFallback("k", LAMBDA)).isInstanceOf(CacheException.class);
    assertThat(rig.messages()).singleElement().asString().contains("'cistern.spring.fallback'");
  }
}
