package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.number;
import static io.cistern.internal.engine.Bytes.present;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.Pool;
import io.cistern.PoolFullException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.IntToLongFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EvictionTest {
  @RegisterExtension final Pools pools = new Pools();

  @Test
  void lruIsExactAcrossCaches() {
    Pool pool = pools.open(MIB, Eviction.LRU);
    Set<Long> model = new LinkedHashSet<>();
    List<Long> outOfTurn = new ArrayList<>();
    ByteCache[] caches = new ByteCache[7];
    for (int i = 0; i < caches.length; i++) {
      caches[i] =
          pool.newCache("cache" + i)
              .onEvict(
                  (cache, key) -> {
                    if (model.iterator().next() != number(key)) {
                      outOfTurn.add(number(key));
                    }
                    model.remove(number(key));
                  })
              .create();
    }
    Random random = new Random(1);
    for (int i = 0; i < 100_000; i++) {
      long key = random.nextInt(10_000);
      ByteCache cache = caches[(int) key % caches.length];
      boolean held = model.remove(key);
      if (random.nextBoolean()) {
        // Ever smaller values make the index grow in a full pool, and so entries move.
        cache.put(key(key), new byte[random.nextInt(1 + (100_000 - i) / 100)]);
        held = true;
      } else {
        assertThat(cache.get(key(key)) != null).isEqualTo(held);
      }
      if (held) {
        model.add(key);
      }
    }
    assertThat(pool.stats().evictions()).isGreaterThan(10_000);
    assertThat(outOfTurn).isEmpty();
  }

  @Test
  void sizeOfIsNotAUse() {
    ByteCache cache = pools.open(MIB, Eviction.LRU).newCache("cache").create();
    fill(cache, 0, 2, 10);
    cache.sizeOf(key(0));
    cache.evictOne();
    assertThat(present(cache, 1, 2)).isOne();
  }

  @Test
  void noneRefusesInsteadOfEvicting() {
    ByteCache cache = pools.open(MIB, Eviction.NONE).newCache("cache").create();
    assertThatExceptionOfType(PoolFullException.class)
        .isThrownBy(() -> fill(cache, 0, 2000, 1000))
        .withMessageContainingAll("'cache'", "1039 bytes", "1048576", "'none'");

    long entries = cache.stats().entries();
    assertThat(present(cache, 0, entries)).isEqualTo(entries).isGreaterThan(950);
    assertThat(cache.evictOne()).isFalse();
    cache.put(key(0), value(0, 999));
    cache.put(key(0), value(0, 1000));
    assertThat(cache.get(key(0))).isEqualTo(value(0, 1000));
  }

  @Test
  void adaptiveKeepsAWorkingSetThroughAScan() {
    Pool pool = pools.open(MIB);
    ByteCache hot = pool.newCache("hot").create();
    replay(hot, 5000, i -> i % 500);
    ByteCache scan = pool.newCache("scan").create();
    fill(scan, 0, 20_000, 1000);
    assertThat(present(hot, 0, 500)).isGreaterThan(480);
  }

  @Test
  void adaptiveKeepsAWorkingSetThroughAScanOfVaryingSizes() {
    ByteCache cache = pools.open(4 * MIB).newCache("cache").create();
    replay(cache, 5000, i -> i % 1000);
    Random random = new Random(1);
    for (int key = 1000; key < 200_000; key++) {
      cache.put(key(key), new byte[500 + random.nextInt(1000)]);
    }
    assertThat(present(cache, 0, 1000)).isGreaterThan(960);
  }

  @Test
  void adaptiveKeepsPartOfALoopThatLruLosesWhole() {
    assertThat(replay(newCache(Eviction.LRU), 100_000, i -> i % 1500)).isZero();
    assertThat(replay(newCache(Eviction.ADAPTIVE), 100_000, i -> i % 1500)).isGreaterThan(0.55);
  }

  @Test
  void adaptiveMatchesLruWhereOnlyRecencyCounts() {
    long[] trace = new long[200_000];
    Random random = new Random(1);
    for (int i = 0; i < trace.length; i++) {
      int back = 1 + (int) (random.nextExponential() * 1000);
      trace[i] = back > i || random.nextInt(4) == 0 ? i : trace[i - back];
    }
    assertThat(replay(newCache(Eviction.ADAPTIVE), trace.length, i -> trace[i]))
        .isGreaterThan(replay(newCache(Eviction.LRU), trace.length, i -> trace[i]) - 0.015);
  }

  @Test
  void spaceFlowsToTheCacheThatEarnsIt() {
    Pool pool = pools.open(MIB);
    ByteCache yesterday = pool.newCache("yesterday").create();
    ByteCache today = pool.newCache("today").create();
    Random random = new Random(1);
    replay(yesterday, 20_000, i -> random.nextInt(900));
    replay(today, 20_000, i -> random.nextInt(900));
    assertThat(present(today, 0, 900)).isGreaterThan(850);
  }

  @ParameterizedTest
  @EnumSource(names = {"ADAPTIVE", "LRU"})
  void aCacheAtItsMaximumEvictsOnlyItself(Eviction eviction) {
    Pool pool = pools.open(4 * MIB, eviction);
    ByteCache neighbour = pool.newCache("neighbour").create();
    ByteCache bounded = pool.newCache("bounded").maxSize(200_000).create();
    fill(neighbour, 0, 1000, 1000);
    Random random = new Random(1);
    for (int i = 0; i < 20_000; i++) {
      bounded.put(key(random.nextInt(5000)), new byte[random.nextInt(200)]);
      assertThat(bounded.stats().poolBytes()).isLessThanOrEqualTo(200_000);
    }
    assertThat(bounded.stats().poolBytes()).isGreaterThan(195_000);
    assertThat(neighbour.stats().entries()).isEqualTo(1000);
  }

  @ParameterizedTest
  @EnumSource(names = {"ADAPTIVE", "LRU"})
  void aMinimumIsLentOutTakenBackAndKept(Eviction eviction) {
    Pool pool = pools.open(4 * MIB, eviction);
    ByteCache kept = pool.newCache("kept").minSize(2 * MIB).create();
    ByteCache flood = pool.newCache("flood").create();

    fill(flood, 0, 5000, 1000);
    assertThat(flood.stats().poolBytes()).isGreaterThan(39 * MIB / 10);
    fill(kept, 0, 1900, 1000);
    replay(flood, 100_000, i -> i / 2 % 3000);

    assertThat(present(kept, 0, 1900)).isEqualTo(1900);
  }

  @Test
  void whatIsAboveAMinimumCanBeTaken() {
    Pool pool = pools.open(4 * MIB, Eviction.LRU);
    ByteCache kept = pool.newCache("kept").minSize(MIB).create();
    fill(kept, 0, 3000, 1000);
    fill(pool.newCache("flood").create(), 0, 10_000, 1000);
    assertThat(kept.stats().poolBytes()).isBetween(MIB - 6000, MIB);
  }

  @Test
  void minimumsCannotPromiseMoreThanThePool() {
    Pool pool = pools.open(4 * MIB);
    ByteCache first = pool.newCache("first").minSize(3 * MIB).create();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> pool.newCache("second").minSize(2 * MIB).create())
        .withMessageContainingAll("'second'", "2097152", "cistern.pool.size");
    first.close();
    assertThat(pool.newCache("second").minSize(2 * MIB).create().name()).isEqualTo("second");
  }

  @Test
  void aCacheThatIsNotEvictableEvictsNeighboursDownToTheirMinimums() {
    Pool pool = pools.open(4 * MIB);
    ByteCache neighbour = pool.newCache("neighbour").create();
    ByteCache unused = pool.newCache("unused").minSize(MIB).create();
    ByteCache pinned = pool.newCache("pinned").evictable(false).create();
    fill(neighbour, 0, 5000, 1000);

    assertThatExceptionOfType(PoolFullException.class)
        .isThrownBy(() -> fill(pinned, 0, 5000, 1000))
        .withMessageContainingAll("'pinned'", "min-size");
    long held = pinned.stats().entries();
    fill(neighbour, 0, 5000, 1000);
    fill(unused, 0, 950, 1000);

    assertThat(present(pinned, 0, held)).isEqualTo(held).isGreaterThan(2900);
    assertThat(unused.stats().entries()).isEqualTo(950);
  }

  private ByteCache newCache(Eviction eviction) {
    return pools.open(MIB, eviction).newCache("cache").create();
  }

  /** Reads keys, puts those that miss, and returns the hit ratio. */
  private static double replay(ByteCache cache, int requests, IntToLongFunction keys) {
    byte[] value = new byte[1000];
    for (int i = 0; i < requests; i++) {
      byte[] key = key(keys.applyAsLong(i));
      if (cache.get(key) == null) {
        cache.put(key, value);
      }
    }
    return cache.stats().hitRatio();
  }
}
