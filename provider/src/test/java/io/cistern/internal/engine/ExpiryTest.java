package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.present;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ExpiryTest {
  @RegisterExtension final Pools pools = new Pools();
  private final Engine pool = pools.open(4 * MIB);

  @Test
  void timeToLiveRunsFromTheLastPut() {
    ByteCache cache = pool.newCache("cache").ttl(Duration.ofSeconds(1)).create();
    fill(cache, 0, 2, 10);
    pools.advance(ofMillis(999));
    assertThat(cache.get(key(0))).isNotNull();
    fill(cache, 1, 2, 10);
    pools.advance(ofMillis(1));

    assertThat(cache.get(key(0))).isNull();
    assertThat(cache.remove(key(0))).isFalse();
    assertThat(cache.get(key(1))).isNotNull();
    assertThat(cache.putIfAbsent(key(0), value(0, 10))).isTrue();
    assertThat(cache.stats().expirations()).isOne();
  }

  @Test
  void timeToIdleRunsFromTheLastRead() {
    ByteCache cache = pool.newCache("cache").tti(ofMinutes(10)).create();
    fill(cache, 0, 2, 10);
    for (int i = 0; i < 5; i++) {
      pools.advance(ofMinutes(9));
      pool.expire();
      assertThat(cache.get(key(0))).isNotNull();
      cache.sizeOf(key(1));
    }
    assertThat(cache.stats().entries()).isOne();
    pools.advance(ofMinutes(10));
    assertThat(cache.get(key(0))).isNull();
  }

  @Test
  void anIdleCacheFreesWhatExpires() {
    ByteCache cache = pool.newCache("cache").ttl(ofMinutes(1)).create();
    CountDownLatch expired = new CountDownLatch(2000);
    Pools.keyspaceOf(cache)
        .observe(
            Cause.EXPIRED,
            departure -> {
              departure.remove();
              expired.countDown();
            });
    fill(cache, 0, 2000, 100);
    pools.advance(ofMinutes(1));
    Threads.await(expired);
    awaitNoOffers();

    assertThat(pool.stats().poolBytes()).isZero();
    assertThat(cache.stats().expirations()).isEqualTo(2000);
    assertThat(cache.stats().evictions()).isZero();
  }

  @Test
  void anExpiryThatIsDeclinedIsOfferedAgain() {
    ByteCache cache = pool.newCache("cache").ttl(ofMinutes(1)).create();
    AtomicInteger offers = new AtomicInteger();
    Pools.keyspaceOf(cache)
        .observe(
            Cause.EXPIRED,
            departure -> {
              if (offers.incrementAndGet() > 1) {
                departure.remove();
              }
            });
    fill(cache, 0, 1, 10);
    for (int minute = 0; minute < 3; minute++) {
      pools.advance(ofMinutes(1));
      pool.expire();
      awaitNoOffers();
    }
    assertThat(offers).hasValue(2);
    assertThat(cache.stats().entries()).isZero();
  }

  @Test
  void aFullPoolThatCannotEvictStillReclaimsWhatHasExpired() {
    ByteCache cache = pools.open(MIB, Eviction.NONE).newCache("cache").ttl(ofMinutes(1)).create();
    fill(cache, 0, 900, 1000);
    pools.advance(ofMinutes(1));
    fill(cache, 1000, 1900, 1000);
    assertThat(present(cache, 0, 2000)).isEqualTo(900);
  }

  @Test
  void aDurationTooLongToAddSaturates() {
    ByteCache cache = pool.newCache("cache").ttl(Duration.ofSeconds(Long.MAX_VALUE)).create();
    pools.advance(ofMinutes(1));
    fill(cache, 0, 1, 10);
    pools.advance(Duration.ofDays(365 * 200));
    pool.expire();
    assertThat(cache.get(key(0))).isNotNull();
  }

  @Test
  void anEternalCacheReadsTheClockOnlyNowAndThenForItsReport() {
    ByteCache cache = pool.newCache("cache").create();
    long before = pools.clockReads();
    fill(cache, 0, 10_000, 1000);
    fill(cache, 9000, 10_000, 1000);
    cache.get(key(9999));
    cache.remove(key(9999));
    assertThat(pools.clockReads() - before).isLessThan(11_000 / 6);
  }

  @Test
  void exactlyTheEntriesThatAreDueExpire() {
    Keyspace keyspace = pool.newKeyspace("region", Quota.DEFAULT);
    Map<Long, Long> model = new HashMap<>();
    Random random = new Random(1);
    for (int round = 0; round < 2000; round++) {
      for (int i = 0; i < 10; i++) {
        long key = random.nextInt(3000);
        long deadline = pool.now() + 1 + random.nextLong(1L << random.nextInt(36));
        Probe probe = keyspace.probe(key(key));
        if (random.nextBoolean()) {
          keyspace.put(probe, new Payload(new byte[1], 1, true, deadline, deadline));
          model.put(key, deadline);
        } else {
          assertThat(keyspace.setDeadline(probe, deadline))
              .isEqualTo(model.replace(key, deadline) != null);
        }
      }
      pools.advance(ofMillis(random.nextLong(1L << random.nextInt(28))));
      pool.expire();
      model.values().removeIf(deadline -> deadline <= pool.now());
      assertThat(keyspace.stats().entries()).isEqualTo(model.size());
    }
  }

  /** The pool's own thread may be the one that made the last offer. */
  private void awaitNoOffers() {
    for (int offers = 1; offers > 0; ) {
      pool.state.lock.lock();
      try {
        offers = pool.state.offers();
      } finally {
        pool.state.lock.unlock();
      }
    }
  }

  @Test
  void aCacheHasATimeToLiveOrATimeToIdle() {
    ByteCache.Builder builder = pools.open(MIB).newCache("cache").ttl(Duration.ofMinutes(1));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.tti(Duration.ofHours(1)))
        .withMessageContainingAll("'cache'", "Choose one");
  }
}
