package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.Lease;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Payload;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A put near a limit is either stored, or refused before anything is evicted. */
class NearLimitTest {
  private static final int POOL = (int) (2 * MIB);
  private static final int MAX_SIZE = 300_000;

  @RegisterExtension final Pools pools = new Pools();

  /** What a put has to get past, and the longest value that the first release stored there. */
  enum Obstacle {
    NONE(2_084_585),
    NEIGHBOUR_THAT_CANNOT_EVICT(1_310_377),
    NEIGHBOUR_WITH_MIN_SIZE(1_541_265),
    NEIGHBOUR_WITH_MIN_SIZE_UNDER_LRU(1_550_109),
    NEIGHBOUR_WITH_LEASES(1_951_357),
    NEIGHBOUR_WITH_HELD_ENTRIES(1_951_341),
    OWN_LEASES(1_947_193),
    OWN_HELD_ENTRIES(1_947_253),
    OWN_ENTRIES_THAT_STAY(1_952_185),
    MAX_SIZE(299_961),
    MAX_SIZE_AND_HELD_ENTRIES(166_249),
    MAX_SIZE_AND_ENTRIES_THAT_STAY(167_593),
    REPLACED_VALUE_AND_MIN_SIZE(1_538_188),
    LISTENER_AND_MIN_SIZE(1_541_429);

    final int released;

    Obstacle(int released) {
      this.released = released;
    }

    boolean has(String part) {
      return name().contains(part);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aPutIsStoredOrEvictsNothingAndWhatOnceFittedStillFits(Obstacle obstacle) {
    Random random = new Random(1);
    assertThat(tryPut(obstacle, obstacle.released)).isTrue();
    assertThat(tryPut(obstacle, obstacle.released - random.nextInt(5000))).isTrue();
    for (int beyond = 1; beyond < 1 << 16; beyond *= 5) {
      tryPut(obstacle, obstacle.released + beyond + random.nextInt(beyond));
    }
    assertThat(tryPut(obstacle, obstacle.released + 100_000)).isFalse();
  }

  private boolean tryPut(Obstacle obstacle, int length) {
    Engine pool = pools.open(POOL, obstacle.has("LRU") ? Eviction.LRU : Eviction.ADAPTIVE);
    ByteCache.Builder own = pool.newCache("own").evictable(!obstacle.has("THAT_STAY"));
    ByteCache.Builder next = pool.newCache("next").evictable(!obstacle.has("CANNOT_EVICT"));
    if (obstacle.has("MAX_SIZE")) {
      own.maxSize(MAX_SIZE);
    }
    if (obstacle.has("MIN_SIZE")) {
      next.minSize(POOL / 4);
    }
    if (obstacle.has("LISTENER")) {
      next.onEvict((cache, key) -> {});
    }
    ByteCache cache = own.create();
    List<Lease> leases = new ArrayList<>();
    fill(obstacle, cache, next.create(), leases);
    if (obstacle.has("REPLACED")) {
      cache.put(key(-1), new byte[200_000]);
    }
    long evictions = pool.stats().evictions();
    try {
      cache.put(key(-1), new byte[length]);
      assertThat(cache.sizeOf(key(-1))).isEqualTo(length);
      assertThat(cache.stats().poolBytes())
          .isLessThanOrEqualTo(obstacle.has("MAX_SIZE") ? MAX_SIZE : POOL);
      return true;
    } catch (PoolFullException e) {
      assertThat(pool.stats().evictions() - evictions).as("evicted for %d bytes", length).isZero();
      assertThat(e).hasMessageContaining(obstacle.has("MAX_SIZE") ? "max-size" : "pool.size");
      return false;
    } finally {
      leases.forEach(Lease::close);
      PoolValidator.validate(pool);
      pool.close();
    }
  }

  /** Fills the pool with entries of both caches in turn, of mixed sizes, some of them used. */
  private static void fill(Obstacle obstacle, ByteCache own, ByteCache next, List<Lease> leases) {
    Random random = new Random(1);
    ByteCache pinning = obstacle.has("NEIGHBOUR") ? next : own;
    int ownPercent = obstacle.has("THAT_STAY") ? 5 : obstacle.has("CANNOT_EVICT") ? 70 : 50;
    for (int key = 0; key < 7000; key++) {
      ByteCache cache = random.nextInt(100) < ownPercent ? own : next;
      byte[] value = new byte[random.nextInt(600)];
      boolean pinned = cache.equals(pinning) && random.nextInt(10) == 0;
      if (pinned && obstacle.has("LEASES")) {
        leases.add(cache.putAndRetain(key(key), value, 0));
      } else if (pinned && obstacle.has("HELD")) {
        Keyspace keyspace = Pools.keyspaceOf(cache);
        var payload = new Payload(value, value.length, true, Deadlines.NEVER, Deadlines.NEVER);
        keyspace.put(keyspace.probe(key(key)), payload.held());
      } else {
        cache.put(key(key), value);
      }
      cache.get(key(random.nextInt(key + 1)));
    }
  }
}
