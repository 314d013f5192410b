package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.present;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.Pool;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.extent.Pages;
import io.cistern.internal.engine.index.Index;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The rules about space: what a put may take, evict and refuse, and what an idle cache costs. */
class SpaceTest {
  @RegisterExtension final Pools pools = new Pools();

  /** Under LRU the free space is in runs between single entries, and otherwise in dead ones. */
  @ParameterizedTest
  @EnumSource
  void scatteredFreeSpaceHoldsALargeValueWithNoEviction(Eviction eviction) {
    ByteCache cache = pools.open(4 * MIB, eviction).newCache("cache").create();
    fill(cache, 0, 16_000, 200);
    for (int key = 0; key < 16_000; key += 2) {
      cache.remove(key(key));
    }
    assertThat(cache.stats().freeRuns() + Pools.keyspaceOf(cache).cache.share.deadBytes() / 224)
        .isGreaterThan(7000);

    cache.put(key(-1), value(-1, 1_900_000));

    assertThat(cache.stats().evictions()).isZero();
    assertThat(cache.get(key(-1))).isEqualTo(value(-1, 1_900_000));
  }

  @ParameterizedTest
  @EnumSource(names = {"ADAPTIVE", "LRU"})
  void aPutEvictsOnlyAsMuchAsItNeeds(Eviction eviction) {
    Engine pool = pools.open(4 * MIB, eviction);
    List<Long> freeBeforeEviction = new ArrayList<>();
    ByteCache cache =
        pool.newCache("cache")
            .onEvict((self, key) -> freeBeforeEviction.add(pool.state.allocator.freeBytes()))
            .create();
    Random random = new Random(1);
    for (int key = 0; key < 30_000; key++) {
      int length = random.nextInt(1 << random.nextInt(key < 15_000 ? 8 : 18));
      long runs = pool.stats().freeRuns();
      long headroom = pool.state.headroom.wanted();
      freeBeforeEviction.clear();
      cache.put(key(key), new byte[length]);

      long links = 12 * (Math.max(runs, pool.stats().freeRuns()) + freeBeforeEviction.size() * 50L);
      long needed = headroom + length + 48 + Math.min(links, length + 48);
      assertThat(freeBeforeEviction).allMatch(free -> free < needed);
    }
    assertThat(cache.stats().evictions()).isGreaterThan(10_000);
  }

  @Test
  void aReplacementReusesTheSpaceOfTheOldValue() {
    ByteCache cache = pools.open(4 * MIB).newCache("cache").create();
    fill(cache, 0, 1000, 1000);
    for (int length = 2_900_000; length < 2_900_500; length += 100) {
      cache.put(key(-1), value(-1, length));
      assertThat(cache.get(key(-1))).isEqualTo(value(-1, length));
    }
    assertThat(cache.stats().evictions()).isZero();
  }

  @Test
  void theIndexGrowsInAFullPoolWhoseEntriesGetSmaller() {
    Engine pool = pools.open(8 * MIB, Eviction.LRU);
    ByteCache cache = pool.newCache("cache").create();
    Random random = new Random(1);
    fill(cache, 0, 40_000, 200);
    // Shuffles the order, so that victims are never neighbours in memory.
    for (int i = 0; i < 200_000; i++) {
      cache.get(key(random.nextInt(40_000)));
    }
    Index index = Pools.keyspaceOf(cache).cache.index;
    for (int key = 100_000; key < 250_000; key++) {
      cache.put(key(key), new byte[0]);
      assertThat(index.size()).isLessThan(index.pages().count() * 64L * 9);
    }
    assertThat(present(cache, 100_000, 250_000)).isEqualTo(150_000);
  }

  @Test
  void aPutThatIsRefusedChangesNothing() {
    Pool pool = pools.open(4 * MIB);
    fill(pool.newCache("pinned").evictable(false).create(), 0, 2000, 1000);
    ByteCache cache = pool.newCache("cache").create();
    ByteCache bounded = pool.newCache("bounded").maxSize(100_000).create();
    fill(cache, 0, 1000, 1000);
    fill(bounded, 0, 50, 1000);

    assertThatExceptionOfType(PoolFullException.class)
        .isThrownBy(() -> cache.put(key(0), new byte[5 << 20]))
        .withMessageContainingAll("4194304", "cistern.pool.size");
    assertThatExceptionOfType(PoolFullException.class)
        .isThrownBy(() -> cache.put(key(0), new byte[3 << 20]))
        .withMessageContaining("not evictable");
    assertThatExceptionOfType(PoolFullException.class)
        .isThrownBy(() -> bounded.put(key(0), new byte[100_000]))
        .withMessageContaining("max-size is 100000");

    assertThat(cache.get(key(0))).isEqualTo(value(0, 1000));
    assertThat(bounded.get(key(0))).isEqualTo(value(0, 1000));
    assertThat(pool.stats().evictions()).isZero();
    assertThat(pool.stats().refusals()).isEqualTo(3);
  }

  @Test
  void aValueNearThePoolsSizeIsStoredOrRefusedBeforeAnyEviction() {
    Engine pool = pools.open(4 * MIB);
    ByteCache cache = pool.newCache("cache").create();
    List<Boolean> stored = new ArrayList<>();
    int most = (int) (4 * MIB - pool.state.headroom.least());
    for (int length = most - 160; length < most; length += 8) {
      cache.clear();
      fill(cache, 0, 3000, 1000);
      try {
        cache.put(key(-1), new byte[length]);
        stored.add(true);
      } catch (PoolFullException e) {
        assertThat(cache.stats().entries()).isEqualTo(3000);
        stored.add(false);
      }
    }
    assertThat(stored).startsWith(true).endsWith(false);
  }

  @Test
  void noPolicyRefusesAFreshWrite() {
    ByteCache cache = pools.open(MIB).newCache("cache").create();
    fill(cache, 0, 980, 1000);
    for (int key = 1000; key < 3000; key++) {
      for (int hot = key % 10; hot < 980; hot += 10) {
        cache.get(key(hot));
      }
      cache.put(key(key), value(key, 1000));
      assertThat(cache.get(key(key))).isEqualTo(value(key, 1000));
    }
  }

  @Test
  void anEmptyCacheCostsAFewKibibytesAndNoThread() {
    Pool pool = pools.open(MIB);
    var threads = Thread.getAllStackTraces().keySet();
    List<ByteCache> caches = new ArrayList<>();
    long before = Allocations.soFar();
    for (int i = 0; i < 5000; i++) {
      caches.add(pool.newCache("cache" + i).create());
    }
    long allocated = Allocations.soFar() - before;

    assertThat(allocated / caches.size()).isLessThan(8 << 10);
    assertThat(pool.stats().heapBytes()).isBetween(allocated * 2 / 3, allocated * 3 / 2);
    assertThat(pool.stats().poolBytes()).isZero();
    assertThat(Thread.getAllStackTraces().keySet()).isSubsetOf(threads);
  }

  @Test
  void noRemovalWaitsForTheIndexToGrowDenser() {
    ByteCache cache = pools.open(64 * MIB).newCache("cache").create();
    fill(cache, 0, 12_000, 2400);
    fill(cache, 12_000, 40_000, 8);
    LongStream.range(34_000, 40_000).forEach(key -> cache.remove(key(key)));
    Pages pages = Pools.keyspaceOf(cache).cache.index.pages();
    int atFirst = pages.count();
    for (int key = 0; key < 12_000; key++) {
      int before = pages.count();
      cache.remove(key(key));
      assertThat(before - pages.count()).isLessThanOrEqualTo(1);
    }
    assertThat(pages.count()).isLessThan(atFirst * 2 / 3);
  }

  @Test
  void walkingACacheCostsInProportionToIt() {
    Pool pool = pools.open(32 * MIB);
    fill(pool.newCache("large").create(), 0, 200_000, 10);
    ByteCache cache = pool.newCache("shrunk").create();
    fill(cache, 0, 200_000, 10);
    for (int key = 1000; key < 200_000; key++) {
      cache.remove(key(key));
    }
    // Clearing, iterating and closing all take these steps.
    Index index = Pools.keyspaceOf(cache).cache.index;
    int steps = 0;
    for (long position = 0; position < Index.END; position = index.positionAfter(position)) {
      steps++;
    }
    assertThat(steps).isLessThan(1000 / 5);
  }
}
