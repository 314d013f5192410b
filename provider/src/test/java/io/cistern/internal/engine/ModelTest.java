package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.number;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Outcome;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.entry.StoredKey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Plays seeded operations on the pool and on maps, and compares them. */
class ModelTest {
  @RegisterExtension final Pools pools = new Pools();

  @ParameterizedTest
  @CsvSource({"ADAPTIVE,8,1", "ADAPTIVE,64,2", "LRU,8,3", "LRU,4096,4", "NONE,8,5", "NONE,16,6"})
  void cachesBehaveAsMapsThatHearOfEvictions(Eviction eviction, int extentSize, long seed) {
    Engine pool = pools.open(2 * MIB, eviction, extentSize);
    List<ByteCache> caches = new ArrayList<>();
    List<Map<Long, byte[]>> models = new ArrayList<>();
    for (ByteCache.Builder builder :
        List.of(
            pool.newCache("plain"),
            pool.newCache("least").minSize(300_000),
            pool.newCache("most").maxSize(400_000),
            pool.newCache("pinned").evictable(false).maxSize(500_000))) {
      Map<Long, byte[]> model = new HashMap<>();
      models.add(model);
      caches.add(builder.onEvict((cache, key) -> model.remove(number(key))).create());
    }
    Random random = new Random(seed);
    for (int phase = 0; phase < 12; phase++) {
      int sizeBits = 4 + random.nextInt(14);
      for (int i = 0; i < 10_000; i++) {
        int which = random.nextInt(caches.size());
        step(caches.get(which), models.get(which), random, sizeBits);
      }
      PoolValidator.validate(pool);
      for (int i = 0; i < caches.size(); i++) {
        ByteCache cache = caches.get(i);
        assertThat(cache.stats().entries()).isEqualTo(models.get(i).size());
        models.get(i).forEach((key, value) -> assertThat(cache.get(key(key))).isEqualTo(value));
      }
    }
  }

  private static void step(ByteCache cache, Map<Long, byte[]> model, Random random, int sizeBits) {
    long key = random.nextInt(6000);
    int choice = random.nextInt(10_000);
    try {
      if (choice < 6000) {
        byte[] value = value(key, random.nextInt(1 << random.nextInt(sizeBits)), choice);
        cache.put(key(key), value);
        model.put(key, value);
      } else if (choice < 7000) {
        byte[] value = value(key, random.nextInt(100), choice);
        assertThat(cache.putIfAbsent(key(key), value))
            .isEqualTo(model.putIfAbsent(key, value) == null);
      } else if (choice < 9000) {
        assertThat(cache.get(key(key))).isEqualTo(model.get(key));
      } else if (choice < 9800) {
        assertThat(cache.remove(key(key))).isEqualTo(model.remove(key) != null);
      } else if (choice < 9999) {
        boolean held = model.containsKey(key);
        assertThat(cache.evict(key(key))).isEqualTo(held);
      } else {
        cache.clear();
        model.clear();
      }
    } catch (PoolFullException e) {
      assertThat(Pools.keyspaceOf(cache).isEvictable()).as(e.getMessage()).isFalse();
      assertThat(cache.get(key(key))).isEqualTo(model.get(key));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "-1, false",
    "0xFF0003FF, false",
    "0xC1, false",
    "-1, true",
    "0xFF0003FF, true",
    "0xC1, true"
  })
  void theIndexIsAMapHoweverHashesCollide(long mask, boolean packed) {
    int hashBits = (int) mask;
    Engine pool = pools.open(8 * MIB, packed ? Eviction.NONE : Eviction.LRU);
    Keyspace keyspace = pool.newKeyspace("region", Quota.DEFAULT);
    Map<Long, byte[]> model = new HashMap<>();
    Random random = new Random(hashBits);
    for (int putPercent : new int[] {90, 3, 60, 0}) {
      for (int i = 0; i < 25_000; i++) {
        long key = random.nextInt(4000);
        Probe probe =
            new Probe(0).aim(key(key), Long.BYTES, keyspace.hash(key(key), Long.BYTES) & hashBits);
        assertThat(keyspace.peek(probe)).isEqualTo(model.get(key));
        if (random.nextInt(100) < putPercent) {
          byte[] value = value(key, random.nextInt(100), i);
          assertThat(keyspace.put(probe, eternal(value)) == Outcome.CREATED)
              .isEqualTo(model.put(key, value) == null);
        } else {
          assertThat(keyspace.remove(probe)).isEqualTo(model.remove(key) != null);
        }
      }
      if (putPercent == 90) {
        assertThat(keyspace.cache.packing.count() > 0).isEqualTo(packed);
      }
      List<Long> keys = new ArrayList<>();
      keyspace.keys().forEachRemaining(stored -> keys.add(number(stored.bytes())));
      assertThat(keys).hasSize(model.size()).doesNotHaveDuplicates().allMatch(model::containsKey);
      assertThat(keyspace.keysWithHash(0))
          .hasSize(
              (int)
                  keys.stream()
                      .filter(k -> (keyspace.hash(key(k), Long.BYTES) & hashBits) == 0)
                      .count());
      PoolValidator.validate(pool);
    }
  }

  @Test
  void aWalkSeesUntouchedKeysOnceWhileTheIndexGrowsAndShrinks() {
    ByteCache cache = pools.open(8 * MIB).newCache("cache").create();
    Bytes.fill(cache, -25, 0, 0);
    Random random = new Random(1);
    List<Long> seen = new ArrayList<>();
    int others = 0;
    for (Iterator<StoredKey> keys = Pools.keyspaceOf(cache).keys(); keys.hasNext(); ) {
      long key = number(keys.next().bytes());
      if (key < 0) {
        seen.add(key);
        int wanted = random.nextInt(1 << random.nextInt(15));
        Bytes.fill(cache, others, wanted, 0);
        LongStream.range(wanted, others).forEach(other -> cache.remove(key(other)));
        others = wanted;
      }
    }
    assertThat(seen).hasSize(25).doesNotHaveDuplicates();
  }

  @Test
  void aKeyLockTurnsAwayOnlyThePutsThatAsk() {
    Keyspace keyspace = pools.open(MIB).newKeyspace("region", Quota.DEFAULT);
    Probe probe = new Probe(0).aim(key(1), Long.BYTES, 1);
    IntPredicate locked = hash -> hash == 1;
    assertThat(keyspace.tryPut(probe, eternal(value(1, 1)), locked)).isEqualTo(Outcome.DECLINED);
    assertThat(keyspace.put(probe, eternal(value(1, 2)))).isEqualTo(Outcome.CREATED);
    assertThat(keyspace.tryPut(probe, eternal(value(2, 2)), locked)).isEqualTo(Outcome.DECLINED);
    assertThat(keyspace.peek(probe)).isEqualTo(value(1, 2));
    assertThat(keyspace.tryPut(probe, eternal(value(2, 2)), hash -> false))
        .isEqualTo(Outcome.UPDATED);
  }

  private static Payload eternal(byte[] value) {
    return new Payload(value, value.length, true, Deadlines.NEVER, Deadlines.NEVER);
  }
}
