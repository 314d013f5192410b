package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.isValueOf;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.number;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ConcurrencyTest {
  @RegisterExtension final Pools pools = new Pools();

  @ParameterizedTest
  @EnumSource(names = {"ADAPTIVE", "LRU"})
  void everyReadIsAWholeValueOfItsKey(Eviction eviction) {
    Engine pool = pools.open(MIB, eviction);
    AtomicLong wrongVictims = new AtomicLong();
    List<ByteCache> caches =
        List.of(
            pool.newCache("plain").create(),
            pool.newCache("idle").tti(Duration.ofSeconds(1)).maxSize(400_000).create(),
            pool.newCache("observed")
                .onEvict(
                    (cache, key) -> {
                      byte[] value = cache.get(key);
                      if (value != null && !isValueOf(number(key), value)) {
                        wrongVictims.incrementAndGet();
                      }
                    })
                .create());
    Threads.race(
        8,
        thread -> {
          Random random = new Random(thread);
          ByteBuffer buffer = ByteBuffer.allocate(1 << 14);
          for (int i = 0; i < 100_000; i++) {
            int which = random.nextInt(caches.size());
            long key = random.nextInt(1 << random.nextInt(14)) * 3L + which;
            step(caches.get(which), key, random, buffer, i / 10_000 % 2 == 0 ? 14 : 7);
          }
        });
    assertThat(wrongVictims).hasValue(0);
    assertThat(pool.stats().hits()).isGreaterThan(100_000);
    assertThat(pool.stats().evictions()).isGreaterThan(1000);
    assertThat(pool.stats().expirations()).isPositive();
  }

  private void step(ByteCache cache, long key, Random random, ByteBuffer buffer, int sizeBits) {
    int choice = random.nextInt(20_000);
    if (choice < 8000) {
      byte[] value = cache.get(key(key));
      assertThat(value == null || isValueOf(key, value)).isTrue();
    } else if (choice < 11_000) {
      long length = cache.read(key(key), 0, buffer.clear());
      assertThat(buffer.position()).isEqualTo(Math.max(0, length));
      byte[] value = new byte[buffer.position()];
      buffer.get(0, value);
      assertThat(isValueOf(key, value)).isTrue();
    } else if (choice < 15_000) {
      cache.put(key(key), value(key, random.nextInt(1 << random.nextInt(sizeBits)), choice));
    } else if (choice < 19_000) {
      cache.put(key(key), value(key, 1 << (sizeBits - 4), choice));
    } else if (choice < 19_800) {
      cache.remove(key(key));
    } else if (choice < 19_990) {
      cache.evictOne();
    } else if (choice < 19_999) {
      pools.advance(Duration.ofMillis(200));
    } else {
      cache.clear();
    }
  }

  @Test
  void aPutThatReturnsHidesTheOldValueAndEvictsNothingOfACacheThatCannot() {
    ByteCache cache = pools.open(8 * MIB, Eviction.NONE).newCache("cache").create();
    Threads.race(
        6,
        thread -> {
          Random random = new Random(thread);
          for (int i = 0; i < 50_000; i++) {
            long key = random.nextInt(1 + i / 10) * 6L + thread;
            byte[] value = value(key, random.nextInt(3) * 50, i);
            cache.put(key(key), value);
            assertThat(Arrays.equals(cache.get(key(key)), value)).isTrue();
          }
        });
    assertThat(cache.stats().puts()).isEqualTo(300_000);
    assertThat(cache.stats().hits()).isEqualTo(300_000);
  }

  @Test
  void oneOfManyRacingPutIfAbsentsWins() {
    ByteCache cache = pools.open(8 * MIB).newCache("cache").create();
    AtomicLong wins = new AtomicLong();
    Threads.race(
        4,
        thread -> {
          for (int key = 0; key < 50_000; key++) {
            wins.addAndGet(cache.putIfAbsent(key(key), new byte[thread]) ? 1 : 0);
          }
        });
    assertThat(wins).hasValue(50_000);
  }

  @Test
  void putsAreNotRefusedWhileOthersEvictEveryVictim() {
    ByteCache cache = pools.open(MIB).newCache("cache").onEvict((self, k) -> self.get(k)).create();
    Threads.race(8, thread -> Bytes.fill(cache, thread * 1000L, thread * 1000L + 100, 300_000));
    assertThat(cache.stats().evictions() + cache.stats().entries()).isEqualTo(800);
  }

  @Test
  void aLargeReadFinishesAmongSmallWrites() {
    ByteCache cache = pools.open(32 * MIB).newCache("cache").create();
    byte[] large = value(-1, 16 << 20);
    cache.put(key(-1), large);
    AtomicBoolean done = new AtomicBoolean();
    Threads.race(
        2,
        thread -> {
          for (int i = 0; thread == 0 && !done.get(); i++) {
            cache.put(key(i % 1000), new byte[1]);
          }
          try {
            for (int i = 0; thread == 1 && i < 5; i++) {
              assertThat(Arrays.equals(cache.get(key(-1)), large)).isTrue();
            }
          } finally {
            done.set(true);
          }
        });
  }

  @ParameterizedTest
  @EnumSource
  void readsDoNotWaitForThePoolsLock(Eviction eviction) {
    Engine pool = pools.open(MIB, eviction);
    ByteCache cache = pool.newCache("cache").tti(Duration.ofMinutes(1)).create();
    cache.put(key(1), value(1, 10));
    pools.advance(Duration.ofSeconds(1));
    pool.state.lock.lock();
    try {
      assertThat(Threads.finish(Threads.start(() -> cache.get(key(1))))).isEqualTo(value(1, 10));
    } finally {
      pool.state.lock.unlock();
    }
  }

  @Test
  void aReadAllocatesOnlyItsResult() {
    ByteCache cache = pools.open(MIB).newCache("cache").create();
    byte[] key = key(1);
    ByteBuffer into = ByteBuffer.allocate(128);
    cache.put(key, value(1, 128));

    assertThat(Allocations.perRun(() -> cache.read(key, 0, into.clear()))).isZero();
    assertThat(Allocations.perRun(() -> cache.get(key))).isEqualTo(128 + 16);
  }
}
