package io.cistern.internal.jcache;

import static io.cistern.internal.jcache.Rig.config;
import static io.cistern.internal.jcache.Rig.until;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.jcache.CisternCache;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import javax.cache.Cache;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import javax.cache.expiry.ExpiryPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ExpiryTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Ear<Object, Object> ear = new Ear<>();

  private record Policy(
      Duration getExpiryForCreation, Duration getExpiryForUpdate, Duration getExpiryForAccess)
      implements ExpiryPolicy {}

  private static Duration seconds(long amount) {
    return new Duration(TimeUnit.SECONDS, amount);
  }

  private CisternCache<Object, Object> cache(boolean byValue, ExpiryPolicy policy) {
    return rig.cache(
        config()
            .setStoreByValue(byValue)
            .setExpiryPolicyFactory(() -> policy)
            .addCacheEntryListenerConfiguration(ear.sync()));
  }

  @EachStore
  void anEntryExpiresOnceWhileTheCacheIsIdle(boolean byValue) {
    var cache = cache(byValue, new CreatedExpiryPolicy(seconds(10)));
    String value = "v".repeat(10_000);
    cache.put("k", value);

    rig.advance(ofSeconds(11));
    until(() -> ear.events.size() == 2 && cache.stats().poolBytes() < 10_000);

    assertThat(cache.stats().entries()).isZero();
    assertThat(cache.get("k")).isNull();
    assertThat(ear.heard()).containsExactly("created k=" + value, "expired k=" + value);
    assertThat(ear.events.get(1).getOldValue()).isEqualTo(value);
    assertThat(cache.statistics().getCacheRemovals()).isZero();
  }

  @EachStore
  void aPutOverAnExpiredEntryAnnouncesTheExpiryFirst(boolean byValue) {
    var cache = cache(byValue, new CreatedExpiryPolicy(seconds(1)));
    cache.put("k", "old");
    rig.advance(ofSeconds(1));

    cache.put("k", "new");

    assertThat(ear.heard()).containsExactly("created k=old", "expired k=old", "created k=new");
  }

  @EachStore
  void theLongestDurationsSaturate(boolean byValue) {
    var ages = new Duration(TimeUnit.DAYS, Long.MAX_VALUE);
    var almost = new Duration(TimeUnit.MILLISECONDS, Long.MAX_VALUE - 1);
    var cache = cache(byValue, new Policy(ages, almost, ages));
    rig.advance(ofDays(1));
    cache.putAll(Map.of("created", 1, "updated", 1, "read", 1));
    cache.put("updated", 2);
    cache.get("read");

    rig.advanceAndExpire(ofDays(36_500));

    assertThat(cache).hasSize(3);
  }

  @EachStore
  void aNullDurationKeepsTheDeadline(boolean byValue) {
    var cache = cache(byValue, new Policy(seconds(10), null, null));
    cache.put("k", 1);
    rig.advance(ofMillis(9_999));
    cache.put("k", "longer than it was");

    assertThat(cache.get("k")).isNotNull();
    rig.advance(ofMillis(1));
    assertThat(cache.get("k")).isNull();
  }

  @Test
  void aPlainPutKeepsTheDeadlineOfCreation() {
    var cache =
        rig.cache(config().setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(seconds(10))));
    cache.put("k", 1);
    rig.advance(ofSeconds(9));
    cache.put("k", 2);
    rig.advance(ofSeconds(1));

    assertThat(cache.containsKey("k")).isFalse();
  }

  @EachStore
  void zeroOnCreationStoresNothing(boolean byValue) {
    var cache = cache(byValue, new Policy(Duration.ZERO, null, null));

    cache.put("k", 1);

    assertThat(cache.stats().entries()).isZero();
    assertThat(cache.statistics().getCachePuts()).isZero();
    assertThat(ear.heard()).isEmpty();
  }

  @EachStore
  void zeroOnUpdateIsCountedAndAnnouncedAndThenExpires(boolean byValue) {
    var cache = cache(byValue, new Policy(Duration.ETERNAL, Duration.ZERO, null));
    cache.put("k", 1);

    cache.put("k", 2);

    assertThat(ear.heard()).containsExactly("created k=1", "updated k=2 was 1", "expired k=2");
    assertThat(cache.statistics().getCachePuts()).isEqualTo(2);
    assertThat(cache.stats().entries()).isZero();
  }

  @EachStore
  void aReadCanGiveAnEternalEntryADeadline(boolean byValue) {
    var cache = cache(byValue, new Policy(Duration.ETERNAL, null, seconds(1)));
    cache.put("k", 1);
    cache.get("k");

    rig.advance(ofSeconds(2));

    until(() -> ear.heard().contains("expired k=1"));
  }

  @EachStore
  void readsKeepAnIdleEntryAliveAndLooksDoNot(boolean byValue) {
    var cache = rig.cache(config().setStoreByValue(byValue).setTimeToIdle(ofSeconds(10)));
    cache.putAll(Map.of("read", 1, "seen", 1));

    for (int i = 0; i < 3; i++) {
      rig.advanceAndExpire(ofSeconds(6));
      cache.get("read");
      cache.containsKey("seen");
    }

    assertThat(cache).extracting(Cache.Entry::getKey).containsExactly("read");
  }

  @EachStore
  void anEternalCacheReadsTheClockOnlyNowAndThenForItsReport(boolean byValue) {
    var cache = rig.cache(config().setStoreByValue(byValue));

    long before = rig.clockReadings.get();

    for (int i = 0; i < 1000; i++) {
      cache.put("k", 1);
      cache.put("k", 2);
      cache.get("k");
      cache.invoke("k", (entry, arguments) -> entry.getValue());
      cache.replace("k", 3);
    }
    cache.remove("k");

    assertThat(rig.clockReadings.get() - before).isLessThan(100);
  }

  @Test
  void aPolicyThatThrowsIsLoggedAndTheEntryGetsAMinute() {
    var cache =
        cache(
            true,
            new ExpiryPolicy() {
              @Override
              public Duration getExpiryForCreation() {
                throw new IllegalStateException();
              }

              @Override
              public Duration getExpiryForAccess() {
                throw new IllegalStateException();
              }

              @Override
              public Duration getExpiryForUpdate() {
                throw new IllegalStateException();
              }
            });
    cache.put("k", 1);
    rig.advance(ofSeconds(59));
    cache.put("k", 2);

    assertThat(cache.get("k")).isEqualTo(2);
    rig.advance(ofSeconds(1));
    assertThat(cache.get("k")).isNull();
    assertThat(rig.messages()).singleElement().asString().contains("expiry policy");
  }
}
