package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.number;
import static io.cistern.internal.engine.Bytes.present;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.Lease;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.PackedExtents;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.lease.HeapLease;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What packed extents must not change: what fits, what is evicted, and what callers see. */
class PackingTest {
  @RegisterExtension final Pools pools = new Pools();
  private final Engine pool = pools.open(8 * MIB);
  private final Random random = new Random(1);

  @Test
  void onlyPlainEntriesOfALargeCacheArePacked() {
    ByteCache cache = pool.newCache("cache").create();
    fill(cache, 0, 10_000, 100);
    cache.put(key(-1), new byte[100], 5);
    cache.put(key(-2), new byte[100_000]);
    cache.put(new byte[256], new byte[100]);
    cache.put(new byte[255], new byte[0]);

    assertThat(List.of(key(9999), new byte[255])).allMatch(key -> Pools.isPacked(pool, cache, key));
    assertThat(List.of(key(0), key(-1), key(-2), new byte[256]))
        .allMatch(key -> cache.get(key) != null && !Pools.isPacked(pool, cache, key));
    cache.put(key(0), value(0, 101));
    assertThat(Pools.isPacked(pool, cache, key(0))).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 10_000})
  void keysWithTheSameBytesAndAnotherHashAreOtherKeys(int neighbours) {
    ByteCache cache = pool.newCache("cache").create();
    fill(cache, 0, neighbours, 100);
    Keyspace keyspace = Pools.keyspaceOf(cache);
    // These two hashes share a bucket and a tag.
    Probe one = new Probe(0).aim(key(-1), Long.BYTES, 0x7000_0001);
    Probe other = new Probe(0).aim(key(-1), Long.BYTES, 0x7080_0001);

    keyspace.put(one, new Payload(new byte[] {1}, 1, true, Deadlines.NEVER, Deadlines.NEVER));
    assertThat(keyspace.get(other)).isNull();
    keyspace.put(other, new Payload(new byte[] {2}, 1, true, Deadlines.NEVER, Deadlines.NEVER));

    assertThat(keyspace.get(one)).containsExactly(1);
    assertThat(keyspace.get(other)).containsExactly(2);
  }

  @Test
  void theBytesInUseFollowWhatIsLive() {
    ByteCache cache = pool.newCache("cache").create();
    fill(cache, 0, 10_000, 198);
    long before = cache.stats().poolBytes();

    cache.put(key(9000), value(9000, 38));
    cache.put(key(9001), value(9001, 214));
    cache.remove(key(9002));

    assertThat(before - cache.stats().poolBytes()).isEqualTo(160 - 16 + 216);
    assertThat(cache.get(key(9000))).isEqualTo(value(9000, 38));
    cache.clear();
    assertThat(pool.stats().poolBytes()).isZero();
  }

  @Test
  void updatesInAPoolThatIs85PercentFullEvictNothing() {
    ByteCache cache = pool.newCache("cache").create();
    int keys = (int) (0.85 * pool.size() / 508);
    for (int i = 0; i < 20 * keys; i++) {
      cache.put(key(i < keys ? i : random.nextInt(keys)), new byte[random.nextInt(1001)]);
    }

    assertThat(pool.space().extentsCompacted()).isGreaterThan(1000);
    assertThat(cache.stats().evictions()).isZero();
  }

  /** Under LRU every entry is a single one, as all were in the first release. */
  @ParameterizedTest
  @CsvSource({"0, 8", "1, 8", "105, 8", "393, 8", "969, 8", "105, 16"})
  void aCacheThatCannotEvictHoldsNoFewerEntriesAfterAnyChurn(int length, int unit) {
    long singles =
        fillUp(
            pools.open(4 * MIB, Eviction.LRU, unit).newCache("c").evictable(false).create(),
            0,
            length);
    Engine packing = pools.open(4 * MIB, Eviction.NONE, unit);
    ByteCache cache = packing.newCache("cache").create();

    long first = fillUp(cache, 0, length);
    for (long key = 0; key < first; key++) {
      if (random.nextInt(key < first / 2 ? 3 : 100) == 0) {
        cache.remove(key(key));
      }
    }

    assertThat(first).isGreaterThanOrEqualTo(singles);
    assertThat(fillUp(cache, first, length)).isGreaterThanOrEqualTo(singles);
    assertThat(packing.space().extentsCompacted()).isPositive();
    cache.put(key(first), new byte[length / 2]);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFullCacheThatCannotEvictTakesBackWhatWasRemovedOrIsReplaced(boolean bounded)
      throws IOException {
    ByteCache.Builder builder = pool.newCache("cache").evictable(false);
    ByteCache cache = (bounded ? builder.maxSize(4 * MIB) : builder).create();
    long full = fillUp(cache, 0, 100);

    for (long key = full / 2; key < full / 2 + 2000; key++) {
      cache.retain(key(key)).close();
    }
    for (long key = full / 4; key < full / 4 + 7000; key += 7) {
      cache.remove(key(key));
      cache.put(key(key), value(key, 100));
      cache.put(key(key + 1), value(key + 1, 79), 5);
      cache.putAndRetain(key(key + 2), value(key + 2, 79), 0).close();
    }

    assertThat(cache.stats().entries()).isEqualTo(full);
    assertThat(cache.stats().poolBytes()).isLessThanOrEqualTo(bounded ? 4 * MIB : pool.size());
  }

  private static long fillUp(ByteCache cache, long from, int length) {
    assertThatExceptionOfType(PoolFullException.class)
        .isThrownBy(() -> fill(cache, from, Long.MAX_VALUE, length));
    return cache.stats().entries();
  }

  @Test
  void aPutEvictsAboutOneExtentAtMost() {
    ByteCache cache = pool.newCache("cache").create();
    fill(cache, 0, 200_000, 100);
    long most = 0;
    for (int key = 200_000; key < 230_000; key++) {
      long before = cache.stats().evictions();
      cache.put(key(key), new byte[100]);
      most = Math.max(most, cache.stats().evictions() - before);
    }

    assertThat(most).isBetween(100L, (long) PackedExtents.MAX_ENTRIES);
  }

  @Test
  void aPutCallsANeighboursObserverOnlyAFewTimes() {
    int[] calls = {0};
    ByteCache watched = pool.newCache("watched").onEvict((cache, key) -> calls[0]++).create();
    ByteCache cache = pool.newCache("cache").create();
    fill(watched, 0, 30_000, 100);
    int most = 0;
    for (int key = 0; key < 100_000; key++) {
      calls[0] = 0;
      cache.put(key(key), new byte[100]);
      watched.put(key(30_000 + key), new byte[100]);
      most = Math.max(most, calls[0]);
    }

    assertThat(most).isBetween(1, 32);
    assertThat(present(cache, 99_000, 100_000)).isPositive();
  }

  @Test
  void theRoomThatShorterValuesLeaveIsUsedBeforeAnythingIsEvicted() {
    ByteCache shrunk = pool.newCache("shrunk").create();
    ByteCache other = pool.newCache("other").create();
    fill(shrunk, 0, 6000, 1000);
    fill(shrunk, 0, 6000, 10);

    fill(other, 0, 6000, 1000);

    assertThat(pool.stats().evictions()).isZero();
  }

  @Test
  void theLargestPackedEntryCanBeOverwrittenByOneThatIsALittleLonger() {
    Engine large = pools.open(64 * MIB, Eviction.ADAPTIVE, 16);
    ByteCache cache = large.newCache("cache").create();
    fill(cache, 0, 10_000, 1000);
    for (int length = 16_340; length < 16_400; length++) {
      cache.put(key(-1), value(-1, length));
      assertThat(cache.get(key(-1))).isEqualTo(value(-1, length));
    }
  }

  @Test
  void aWorkingSetSurvivesAScan() {
    ByteCache cache = pool.newCache("cache").create();
    fill(cache, 0, 100_000, 100);
    for (int i = 0; i < 200_000; i++) {
      if (cache.get(key(-1 - i % 20_000)) == null) {
        cache.put(key(-1 - i % 20_000), new byte[100]);
      }
    }

    fill(cache, 100_000, 500_000, 100);

    assertThat(present(cache, -20_000, 0)).isGreaterThan(19_000);
  }

  @Test
  void minimumsAndMaximumsHold() {
    ByteCache kept = pool.newCache("kept").minSize(2 * MIB).create();
    ByteCache bounded = pool.newCache("bounded").maxSize(2 * MIB).create();
    ByteCache flood = pool.newCache("flood").create();
    fill(kept, 0, 25_000, 100);
    for (int i = 0; i < 200_000; i++) {
      flood.put(key(i), new byte[200]);
      bounded.put(key(random.nextInt(30_000)), new byte[random.nextInt(300)]);
      if (i % 7 == 0) {
        assertThat(bounded.stats().poolBytes()).isLessThanOrEqualTo(2 * MIB);
      }
    }
    assertThat(kept.stats().poolBytes()).isGreaterThan(2 * MIB - 6000);
    fillUp(pool.newCache("stays").evictable(false).create(), 0, 200);

    assertThat(kept.stats().poolBytes()).isBetween(2 * MIB - 6000, 2 * MIB);
  }

  @Test
  void aLeaseHoldsItsEntryAndNotItsExtent() throws IOException {
    ByteCache cache = pool.newCache("cache").create();
    fill(cache, 0, 100_000, 100);
    List<Lease> leases = new ArrayList<>();
    for (int key = 99_000; key < 100_000; key += 10) {
      assertThat(Pools.isPacked(pool, cache, key(key))).isTrue();
      leases.add(cache.retain(key(key)));
    }

    fill(cache, 100_000, 200_000, 100);

    assertThat(present(cache, 99_000, 100_000)).isBetween(100L, 120L);
    for (int i = 0; i < 100; i++) {
      try (Lease lease = leases.get(i)) {
        assertThat(lease.inputStream().readAllBytes()).isEqualTo(value(99_000 + 10 * i, 100));
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"ADAPTIVE", "NONE"})
  void everyEntryOfAFullPoolCanBeLeased(Eviction eviction) throws IOException {
    Engine full = pools.open(2 * MIB, eviction);
    ByteCache cache = full.newCache("cache").create();
    fill(cache, 0, 15_000, 100);
    for (int key = 0; key < 15_000; key++) {
      boolean present = cache.sizeOf(key(key)) >= 0;
      try (Lease lease = cache.retain(key(key))) {
        assertThat(present ? lease.inputStream().readAllBytes() : null)
            .isEqualTo(present ? value(key, 100) : null);
      }
    }

    assertThat(cache.stats().entries())
        .isGreaterThanOrEqualTo(eviction == Eviction.NONE ? 15_000 : 12_000);
    assertThat(cache.stats().refusals()).isZero();
  }

  @Test
  void allThatFitsAsSingleEntriesCanBeLeasedInPlace() {
    ByteCache singles = pools.open(8 * MIB, Eviction.LRU).newCache("c").evictable(false).create();
    long count = fillUp(singles, 0, 400) * 99 / 100;
    ByteCache cache = pool.newCache("cache").evictable(false).create();
    fill(cache, 0, count, 400);

    List<Lease> leases = new ArrayList<>();
    for (long key = 0; key < count; key++) {
      leases.add(cache.retain(key(key)));
    }

    assertThat(leases).doesNotContainNull().noneMatch(HeapLease.class::isInstance);
    leases.forEach(Lease::close);
  }

  @Test
  void anObserverThatComesLateHearsOfEachVictimOnce() {
    ByteCache cache = pool.newCache("cache").create();
    fill(cache, 0, 100_000, 100);
    long unheard = cache.stats().evictions();
    Set<Long> heard = new HashSet<>();
    Pools.keyspaceOf(cache)
        .observe(
            Cause.EVICTED,
            departure -> {
              long key = number(departure.key());
              if (Arrays.equals(cache.get(key(key)), value(key, 100)) && departure.remove()) {
                heard.add(key);
              }
            });

    for (int key = 100_000; key < 120_000; key++) {
      int before = heard.size();
      cache.put(key(key), value(key, 100));
      assertThat(heard.size() - before)
          .isLessThanOrEqualTo(key < 115_000 ? PackedExtents.MAX_ENTRIES : 300);
    }

    assertThat(heard)
        .hasSize((int) (cache.stats().evictions() - unheard))
        .hasSizeGreaterThan(15_000);
  }

  @Test
  void evictAndEvictOneTakeOneEntry() {
    ByteCache cache = pool.newCache("cache").create();
    fill(cache, 0, 5000, 100);

    cache.get(key(4000));

    assertThat(cache.evict(key(4999))).isTrue();
    for (int left = 4999; left > 100; left--) {
      assertThat(cache.stats().entries()).isEqualTo(left);
      assertThat(cache.evictOne()).isTrue();
    }

    assertThat(cache.get(key(4000))).isNotNull();
  }

  @Test
  void thousandsOfCachesThatOncePackedLeaveNoRoomUnused() {
    Engine small = pools.open(2 * MIB);
    for (int i = 0; i < 1000; i++) {
      ByteCache cache = small.newCache("cache" + i).create();
      if (i % 10 == 0) {
        fill(cache, 0, 4000, 30);
      } else {
        fill(cache, 0, 10, 30);
      }
    }

    assertThat(small.space().extentsEvicted()).isPositive();
    assertThat(small.stats().poolBytes()).isGreaterThan(small.size() * 94 / 100);
  }

  @Test
  void shrinkingMakesNoGarbageForEachEntry() {
    Engine large = pools.open(64 * MIB);
    ByteCache cache = large.newCache("cache").create();
    fill(cache, 0, 450_000, 100);

    long before = Allocations.soFar();
    large.resize(16 * MIB);

    assertThat(Allocations.soFar() - before).isLessThan(cache.stats().evictions());
    assertThat(large.state.memory.committed()).isEqualTo(16 * MIB);
    assertThat(present(cache, 0, 450_000))
        .isEqualTo(cache.stats().entries())
        .isGreaterThan(110_000);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCacheThatCannotEvictIsAMapWhileItIsCompactedAndMoved(boolean timed) {
    ByteCache.Builder builder = pool.newCache("cache").evictable(false).maxSize(3 * MIB);
    ByteCache cache = (timed ? builder.tti(Duration.ofDays(1)) : builder).create();
    ByteCache neighbour = pool.newCache("neighbour").create();
    Map<Long, byte[]> model = new HashMap<>();
    for (int i = 0; i < 300_000; i++) {
      long key = random.nextInt(14_000);
      int choice = random.nextInt(100);
      if (choice < 60) {
        model.put(key, value(key, random.nextInt(300), i));
        cache.put(key(key), model.get(key));
      } else if (choice < 70) {
        assertThat(cache.remove(key(key))).isEqualTo(model.remove(key) != null);
      } else {
        assertThat(Arrays.equals(cache.get(key(key)), model.get(key))).isTrue();
        neighbour.put(key(i), new byte[random.nextInt(choice == 99 ? 5000 : 200)]);
      }
      if (i % 30_000 == 0) {
        pool.resize((4 + random.nextInt(5)) * MIB);
        pools.advance(Duration.ofMinutes(1));
        PoolValidator.validate(pool);
      }
    }

    assertThat(cache.stats().entries()).isEqualTo(model.size());
    assertThat(pool.space().extentsCompacted()).isGreaterThan(100);
  }
}
