package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Heat.heat;
import static io.cistern.internal.jcache.Heat.isHot;
import static io.cistern.internal.jcache.Heat.readOften;
import static io.cistern.internal.jcache.Rig.config;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.engine.Engine;
import io.cistern.jcache.CisternCache;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import javax.cache.expiry.Duration;
import javax.cache.expiry.ExpiryPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No read gets a hot value after its entry has changed or gone. */
class HotFreshnessTest {
  @RegisterExtension final Rig rig = new Rig();

  /** Runs whenever a {@link Slow} is decoded. */
  private static final AtomicReference<Runnable> ON_DECODE = new AtomicReference<>();

  record Slow(String text) {
    Slow {
      Runnable once = ON_DECODE.getAndSet(null);
      if (once != null) {
        once.run();
      }
    }
  }

  /** A change to the key {@code k}, whose value was {@code old}, and the text that it leaves. */
  enum Change {
    PUT_IN_PLACE("new"),
    PUT_SHORTER("n"),
    PUT_LONGER("a value that needs a good deal more room"),
    PUT_ALL("new"),
    REPLACE("new"),
    INVOKE("new"),
    REMOVE(null),
    REMOVE_ALL(null),
    CLEAR(null);

    final String left;

    Change(String left) {
      this.left = left;
    }

    void applyTo(CisternCache<Object, Object> cache) {
      switch (this) {
        case PUT_IN_PLACE, PUT_SHORTER, PUT_LONGER -> cache.put("k", result());
        case PUT_ALL -> cache.putAll(Map.of("k", result()));
        case REPLACE -> cache.replace("k", new Slow("old"), result());
        case INVOKE ->
            cache.invoke(
                "k",
                (entry, arguments) -> {
                  entry.setValue(result());
                  return null;
                });
        case REMOVE -> cache.remove("k");
        case REMOVE_ALL -> cache.removeAll();
        case CLEAR -> cache.clear();
      }
    }

    Slow result() {
      return left == null ? null : new Slow(left);
    }
  }

  /** A cache packs its entries once it has enough of them. */
  private CisternCache<Object, Object> cacheWithOldValue(String name, boolean packed) {
    var cache = rig.cache(name, config());
    for (int key = 0; packed && key < 4000; key++) {
      cache.put(key, new byte[100]);
    }
    cache.put("k", new Slow("old"));
    return cache;
  }

  @ParameterizedTest
  @EnumSource
  void aChangeEndsTheCopy(Change change) {
    rig.open("pool.size=4m");
    for (boolean packed : List.of(false, true)) {
      var cache = cacheWithOldValue("packed " + packed, packed);
      heat(cache, "k");

      change.applyTo(cache);

      assertThat(cache.stats().hotBytes()).isZero();
      assertThat(cache.get("k")).isEqualTo(change.result());
    }
  }

  @ParameterizedTest
  @EnumSource
  void aCopyThatWasBeingMadeDuringAChangeIsNotKept(Change change) {
    var cache = cacheWithOldValue("cache", false);
    ((Engine) rig.manager().pool()).hotBudget().admitAtOnce();
    ON_DECODE.set(() -> Rig.run(() -> change.applyTo(cache)).join());

    assertThat(cache.get("k")).isEqualTo(new Slow("old"));

    assertThat(cache.get("k")).isEqualTo(change.result());
    assertThat(isHot(cache, "k")).isEqualTo(change.left != null);
  }

  @ParameterizedTest
  @ValueSource(strings = {"adaptive", "lru"})
  void anEvictionEndsTheCopy(String eviction) {
    rig.open("pool.size=1m", "pool.eviction=" + eviction);
    var cache = cacheWithOldValue("cache", true);
    heat(cache, "k");

    for (int key = 0; cache.containsKey("k"); key++) {
      // Reading each key gets it into the main queue, where it ages the one that was hot.
      cache.put(key, new byte[100]);
      cache.get(key - 300);
    }

    assertThat(cache.get("k")).isNull();
    assertThat(cache.stats().hotBytes()).isZero();
  }

  @Test
  void aValueThatMovesToTheHeapLeavesNoCopy() {
    rig.openHosted("pool.size=1m");
    var cache = (ManagedCache<Object, Object>) rig.cache(config());
    cache.put("k", "old");
    heat(cache, "k");
    Thread uncopyable = Thread.currentThread();

    cache.putWithFallback("k", uncopyable);

    assertThat(cache.get("k")).isSameAs(uncopyable);
    assertThat(cache.stats().hotBytes()).isZero();
  }

  @Test
  void aCacheOfTheSameNameStartsWithNoCopies() {
    var cache = cacheWithOldValue("cache", false);
    heat(cache, "k");

    rig.manager().destroyCache("cache");

    assertThatThrownBy(() -> cache.get("k")).isInstanceOf(IllegalStateException.class);
    assertThat(rig.cache(config()).get("k")).isNull();
    assertThat(rig.manager().pool().stats().hotBytes()).isZero();
    assertThat(rig.manager().pool().stats().hotHits()).isPositive();
  }

  @Test
  void aTimeToLiveEndsAtTheSameMillisecond() {
    var cache = rig.cache(config().setTimeToLive(ofSeconds(10)));
    cache.put("k", "v");
    heat(cache, "k");

    rig.advance(ofMillis(9_999));
    assertThat(isHot(cache, "k")).isTrue();
    rig.advance(ofMillis(1));

    assertThat(cache.get("k")).isNull();
    assertThat(cache.stats().hotBytes()).isZero();
  }

  @Test
  void anEntryThatExpiresUnreadGivesItsHeapBack() {
    var cache = rig.cache(config().setTimeToLive(ofSeconds(10)));
    cache.put("k", "v");
    heat(cache, "k");

    rig.advanceAndExpire(ofSeconds(11));

    assertThat(cache.stats().hotBytes()).isZero();
  }

  @Test
  void hotHitsPutOffATimeToIdle() {
    var cache = rig.cache(config().setTimeToIdle(ofSeconds(10)));
    cache.put("k", "v");
    heat(cache, "k");

    for (int i = 0; i < 5; i++) {
      rig.advanceAndExpire(ofMillis(9_999));
      assertThat(isHot(cache, "k")).isTrue();
    }
    rig.advance(ofSeconds(10));

    assertThat(cache.get("k")).isNull();
  }

  @Test
  void anExpiryPolicyHearsOfEveryHotHitAndCanCutTheLifeShort() {
    var asked = new AtomicInteger();
    var onAccess = new AtomicReference<Duration>();
    ExpiryPolicy policy =
        new ExpiryPolicy() {
          @Override
          public Duration getExpiryForCreation() {
            return Duration.ETERNAL;
          }

          @Override
          public Duration getExpiryForAccess() {
            asked.incrementAndGet();
            return onAccess.get();
          }

          @Override
          public Duration getExpiryForUpdate() {
            return null;
          }
        };
    var cache = rig.cache(config().setExpiryPolicyFactory(() -> policy));
    cache.put("k", "v");
    readOften(cache, "k");

    onAccess.set(Duration.ONE_MINUTE);
    assertThat(isHot(cache, "k")).isTrue();
    onAccess.set(null);
    assertThat(asked).hasValue((int) cache.stats().hits());
    rig.advance(ofMinutes(1));

    assertThat(cache.get("k")).isNull();
  }

  @Test
  void aHotHitOnAnAgeingEntryRefreshesIt() {
    var backend = new Backend<String, String>();
    var cache = rig.cache(backend.loading(key -> "fresh").setRefreshAfter(ofMinutes(1)));
    cache.put("k", "old");
    heat(cache, "k");
    rig.advance(ofSeconds(59));
    readOften(cache, "k");
    assertThat(backend.calls).isEmpty();

    rig.advance(ofSeconds(1));
    assertThat(isHot(cache, "k")).isTrue();

    Rig.until(() -> cache.stats().hotBytes() == 0);
    assertThat(cache.get("k")).isEqualTo("fresh");
    assertThat(backend.calls).containsExactly("load k");
  }
}
