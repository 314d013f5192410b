package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.cistern.ByteCache;
import io.cistern.Eviction;
import io.cistern.Pool;
import io.cistern.Stats;
import io.cistern.internal.engine.state.StatsSnapshot;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ByteCacheTest {
  @RegisterExtension final Pools pools = new Pools();
  private final Pool pool = pools.open(8 * MIB);
  private final ByteCache cache = pool.newCache("cache").create();

  @Test
  void putInsertsAndReplaces() {
    assertThat(cache.get(key(1))).isNull();
    for (int length : new int[] {10, 10, 11, 5000, 0, 3}) {
      byte[] value = value(1, length, length + (int) cache.stats().puts());
      cache.put(key(1), value);
      assertThat(cache.get(key(1))).isEqualTo(value);
      assertThat(cache.sizeOf(key(1))).isEqualTo(length);
    }
    assertThat(cache.stats().entries()).isOne();
  }

  @Test
  void keysMayBeEmptyOrLong() {
    byte[] longKey = value(0, 2 << 20);
    cache.put(new byte[0], value(1, 4));
    cache.put(longKey, value(2, 4));

    assertThat(cache.get(new byte[0])).isEqualTo(value(1, 4));
    assertThat(cache.get(longKey)).isEqualTo(value(2, 4));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> cache.put(new byte[16 << 20], new byte[0]))
        .withMessageContainingAll("'cache'", "16777216", "digest");
  }

  @Test
  void putIfAbsentKeepsTheFirstValue() {
    assertThat(cache.putIfAbsent(key(1), value(1, 5))).isTrue();
    assertThat(cache.putIfAbsent(key(1), value(1, 6))).isFalse();
    assertThat(cache.get(key(1))).isEqualTo(value(1, 5));
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 3_000_000})
  void readCopiesWhatFitsFromAnOffset(int length) {
    byte[] value = value(1, length);
    cache.put(key(1), value);
    for (ByteBuffer into : List.of(ByteBuffer.allocate(60), ByteBuffer.allocateDirect(60))) {
      for (int offset : new int[] {0, length / 3, Math.min(length, 1 << 20) - 70, length - 7}) {
        int count = Math.min(50, length - offset);
        assertThat(cache.read(key(1), offset, into.clear().position(10))).isEqualTo(length);
        assertThat(into.flip().position(10))
            .isEqualTo(ByteBuffer.wrap(Arrays.copyOfRange(value, offset, offset + count)));
      }
      assertThat(cache.read(key(1), Long.MAX_VALUE, into.clear())).isEqualTo(length);
      assertThat(cache.read(key(2), 0, into)).isEqualTo(-1);
      assertThat(into.position()).isZero();
    }
  }

  @Test
  void readRefusesANegativeOffsetAndAReadOnlyBuffer() {
    ByteBuffer into = ByteBuffer.allocate(1);
    assertThatIllegalArgumentException().isThrownBy(() -> cache.read(key(1), -1, into));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> cache.read(key(1), 0, into.asReadOnlyBuffer()));
  }

  @Test
  void cachesKeepTheirKeysApart() {
    ByteCache other = pool.newCache("other").create();
    fill(cache, 0, 1000, 10);
    fill(other, 0, 1000, 20);

    assertThat(cache.remove(key(1))).isTrue();
    assertThat(cache.remove(key(1))).isFalse();
    cache.clear();

    assertThat(cache.stats().entries()).isZero();
    assertThat(cache.stats().poolBytes()).isZero();
    assertThat(other.get(key(1))).isEqualTo(value(1, 20));
    assertThat(other.stats().entries()).isEqualTo(1000);
  }

  @Test
  void statisticsCountEachOperationOnce() {
    fill(cache, 0, 3, 100);
    cache.put(key(0), value(0, 100));
    cache.putIfAbsent(key(0), value(0, 100));
    cache.get(key(0));
    cache.read(key(1), 0, ByteBuffer.allocate(1));
    cache.get(key(9));
    cache.sizeOf(key(0));
    cache.sizeOf(key(9));
    cache.evict(key(2));

    Stats stats = cache.stats();
    assertThat(stats)
        .isEqualTo(new StatsSnapshot(4, 2, 1, 1, 0, 0, 2, 288, stats.heapBytes(), 2, 0, 0, 0));
    assertThat(stats.gets()).isEqualTo(3);
    assertThat(stats.hitRatio()).isEqualTo(2.0 / 3);
    cache.close();
    assertThat(pool.stats())
        .isEqualTo(new StatsSnapshot(4, 2, 1, 1, 0, 0, 0, 0, pool.stats().heapBytes(), 2, 0, 0, 0));
  }

  @Test
  void closeFreesTheNameAndTheSpace() {
    fill(cache, 0, 1000, 100);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> pool.newCache("cache").create())
        .withMessageContaining("already has a cache 'cache'");

    cache.close();
    ByteCache again = pool.newCache("cache").create();
    cache.close();

    assertThat(pool.stats().poolBytes()).isZero();
    assertThat(again.get(key(1))).isNull();
    assertThatIllegalArgumentException().isThrownBy(() -> pool.newCache("cache").create());
  }

  @Test
  void emptyingAClosedCacheCanBePostponed() {
    fill(cache, 0, 1000, 100);
    ((Engine) pool).postponeEmptying(true);
    cache.close();
    assertThat(pool.stats().entries()).isEqualTo(1000);

    ((Engine) pool).postponeEmptying(false);
    assertThat(pool.stats().poolBytes()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aClosedCacheRefusesEveryOperation(boolean wholePool) {
    byte[] key = key(1);
    cache.put(key, key);
    if (wholePool) {
      pool.close();
    } else {
      cache.close();
    }
    for (ThrowingCallable operation :
        List.<ThrowingCallable>of(
            () -> cache.put(key, key),
            () -> cache.putIfAbsent(key, key),
            () -> cache.get(key),
            () -> cache.read(key, 0, ByteBuffer.allocate(1)),
            () -> cache.sizeOf(key),
            () -> cache.remove(key),
            () -> cache.evict(key),
            cache::evictOne,
            cache::clear)) {
      assertThatIllegalStateException().isThrownBy(operation).withMessageContaining("closed");
    }
  }

  @Test
  void aNameCannotForgeALineOfALog() {
    ByteCache odd = pool.newCache("a\nb").create();
    odd.close();
    assertThatIllegalStateException()
        .isThrownBy(odd::clear)
        .withMessage("Cache 'a\\u000ab' is closed");
  }

  @Test
  void settingsOutOfRangeNameTheCure() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Pool.builder().size(1000).open())
        .withMessageContainingAll("1000", "1 MiB");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Pool.builder().extentSize(100).open())
        .withMessageContainingAll("100", "power of two");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> pool.newCache("x").minSize(2).maxSize(1).create())
        .withMessageContainingAll("min-size 2", "max-size 1");
  }

  @Test
  void theSizeIsRoundedUpAndTheExtentGrowsWithIt() {
    assertThat(pools.watch(Pool.builder().size(MIB + 1).open()).size()).isEqualTo(MIB + 4096);
    assertThat(List.of(1L << 20, 32L << 30, (32L << 30) + 1, 1L << 40))
        .map(size -> new PoolSettings(size, null, 0, Eviction.LRU, () -> 0).extentSize())
        .containsExactly(8, 8, 16, 256);
  }
}
