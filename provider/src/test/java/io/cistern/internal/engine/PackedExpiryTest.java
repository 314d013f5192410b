package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.number;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.state.OfferedEntry;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Entries that share an extent expire each at its own time, and finding them stays cheap. */
class PackedExpiryTest {
  private static final int KEYS = 20_000;

  @RegisterExtension final Pools pools = new Pools();
  private final Engine pool = pools.open(8 * MIB);
  private final Random random = new Random(1);

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void exactlyTheEntriesThatAreDueExpire(boolean observedLate) {
    Keyspace keyspace = pool.newKeyspace("region", new Quota(0, 3 * MIB, false));
    Map<Long, Long> model = new HashMap<>();
    for (int round = 0; round < 300; round++) {
      for (int i = 0; i < 500; i++) {
        long key = random.nextInt(KEYS);
        long deadline =
            random.nextInt(20) == 0 ? Deadlines.NOT_YET : pool.now() + 1 + random.nextInt(200_000);
        Probe probe = keyspace.probe(key(key));
        if (random.nextInt(4) > 0) {
          keyspace.put(
              probe, new Payload(new byte[150], random.nextInt(150), true, deadline, deadline));
          model.put(key, deadline);
        } else {
          assertThat(keyspace.setDeadline(probe, deadline))
              .isEqualTo(model.replace(key, deadline) != null);
        }
      }
      if (observedLate && round == 250) {
        keyspace.observe(Cause.EXPIRED, OfferedEntry::remove);
      }
      pools.advance(Duration.ofMillis(random.nextInt(2000)));
      model.values().removeIf(deadline -> deadline <= pool.now());
      expire();
      assertThat(keyspace.stats().entries()).isEqualTo(model.size());
    }

    assertThat(pool.space().extentsCompacted()).isPositive();
    assertThat(pool.space().reaper.packedEntriesRead()).isGreaterThan(KEYS);
  }

  /** The pool's own thread may be the one that makes the last offer. */
  private void expire() {
    for (int offers = 1; offers > 0; ) {
      pool.expire();
      pool.state.lock.lock();
      offers = pool.state.offers() + (pool.state.wheel.hasOverdue() ? 1 : 0);
      pool.state.lock.unlock();
    }
  }

  @Test
  void withATimeToIdleEachEntryIsReadAFewTimes() {
    ByteCache cache = pool.newCache("cache").tti(Duration.ofSeconds(1000)).create();
    fill(cache, 0, KEYS, 100);
    List<Integer> keys = new ArrayList<>(IntStream.range(0, KEYS).boxed().toList());
    Collections.shuffle(keys, random);
    for (int key : keys) {
      cache.get(key(key));
      pools.advance(Duration.ofMillis(40));
    }
    pools.advance(Duration.ofSeconds(200).minusMillis(40));

    for (int left = KEYS; left >= 0; left -= 10) {
      pool.expire();
      assertThat(cache.stats().entries()).isEqualTo(left);
      pools.advance(Duration.ofMillis(400));
    }

    assertThat(pool.space().reaper.packedEntriesRead()).isBetween(KEYS / 2L, 6L * KEYS);
    assertThat(pool.stats().poolBytes()).isZero();
  }

  @Test
  void anObserverThatComesLateHearsOfEveryEntryOfAFullPool() {
    Engine full = pools.open(2 * MIB, Eviction.NONE);
    ByteCache cache = full.newCache("cache").ttl(Duration.ofMinutes(1)).create();
    assertThatExceptionOfType(PoolFullException.class).isThrownBy(() -> fill(cache, 0, KEYS, 100));
    CountDownLatch heard = new CountDownLatch((int) cache.stats().entries());
    Pools.keyspaceOf(cache)
        .observe(
            Cause.EXPIRED,
            departure -> {
              if (Bytes.isValueOf(number(departure.key()), departure.value())
                  && departure.remove()) {
                heard.countDown();
              }
            });

    pools.advance(Duration.ofMinutes(1));

    Threads.await(heard);
    assertThat(cache.stats().entries()).isZero();
    full.close();
  }
}
