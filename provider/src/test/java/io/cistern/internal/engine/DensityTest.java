package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.index.Index;
import java.nio.ByteBuffer;
import java.util.Random;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DensityTest {
  @RegisterExtension final Pools pools = new Pools();
  private final Random random = new Random(1);
  private final byte[] bytes = new byte[1 << 20];
  private long nextKey;

  @ParameterizedTest
  @CsvSource({"100, 26", "1024, 40"})
  void anEntryCostsFewBytesWithEverythingIncluded(int length, int most) {
    Engine pool = pools.open(64 * MIB);
    ByteCache cache = pool.newCache("cache").create();
    churn(cache, 2 * pool.size(), () -> length);
    assertThat((double) pool.size() / cache.stats().entries() - Long.BYTES - length)
        .isLessThanOrEqualTo(most);
  }

  @Test
  void liveEntriesFill95PercentOfThePoolAsTheMixOfSizesShifts() {
    Engine pool = pools.open(64 * MIB);
    ByteCache cache = pool.newCache("cache").create();
    for (int[] mix : new int[][] {{100, 1 << 20}, {100, 2000}, {50_000, 1 << 20}, {100, 1 << 20}}) {
      churn(cache, 4 * pool.size(), () -> between(mix[0], mix[1]));
      for (int sample = 0; sample < 4; sample++) {
        churn(cache, pool.size() / 4, () -> between(mix[0], mix[1]));
        assertThat(Census.of(pool, cache).bytes).isGreaterThan(pool.size() * 95 / 100);
      }
    }
  }

  @Test
  void entriesOfVaryingSizeDoNotDecayIntoChains() {
    Engine pool = pools.open(16 * MIB);
    ByteCache cache = pool.newCache("cache").create();
    churn(cache, 50 * pool.size(), () -> between(500, 1500));

    Census census = Census.of(pool, cache);
    assertThat((double) census.links / cache.stats().entries()).isLessThan(0.25);
    assertThat(census.bytes).isGreaterThan(pool.size() * 95 / 100);
  }

  /** Spreads sizes evenly over their orders of magnitude. */
  private int between(int least, int most) {
    return (int) (least * Math.pow((double) most / least, random.nextDouble()));
  }

  /** Puts new keys and reads recent ones, so that entries leave in no particular order. */
  private void churn(ByteCache cache, long total, IntSupplier lengths) {
    Keyspace keyspace = Pools.keyspaceOf(cache);
    ByteBuffer nothing = ByteBuffer.allocate(0);
    for (long put = 0; put < total; ) {
      int length = lengths.getAsInt();
      byte[] key = key(nextKey++);
      keyspace.put(
          keyspace.probe(key), new Payload(bytes, length, true, Deadlines.NEVER, Deadlines.NEVER));
      cache.read(key(nextKey - random.nextLong(1 + 2 * keyspace.cache.index.size())), 0, nothing);
      put += length;
    }
  }

  /** The entries' own extents: the index, the ghosts and the headroom are not in it. */
  private record Census(long links, long bytes) {
    static Census of(Engine pool, ByteCache cache) {
      Index index = Pools.keyspaceOf(cache).cache.index;
      long links = 0;
      long bytes = 0;
      for (long at = 0; at < Index.END; at = index.positionAfter(at)) {
        for (long entry : index.bucketOf(Index.hashAt(at))) {
          boolean packed = pool.state.entries.isPacked(entry);
          links += packed ? 0 : pool.state.extents.links(entry);
          bytes += packed ? pool.state.packed.sizeOf(entry) : pool.state.extents.footprint(entry);
        }
      }
      return new Census(links, bytes);
    }
  }
}
