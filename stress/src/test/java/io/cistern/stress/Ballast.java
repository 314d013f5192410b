package io.cistern.stress;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.ByteCache;
import io.cistern.Pool;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.space.Space;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Keeps a cache that cannot evict nearly full, so that the keys under test are packed, and their
 * extents are compacted while they are used. A neighbour keeps the pool evicting meanwhile.
 */
final class Ballast {
  static final long POOL_SIZE = 2 << 20;
  static final long CACHE_SIZE = 1 << 20;

  private static final int FIRST_KEY = 1000;
  private static final int KEYS = 7000;
  private static final byte[] SCANNED = new byte[100];

  /** Puts a value of some length into the cache under test. */
  interface Put {
    void put(int key, int length);
  }

  private final Space space;
  private final Put put;
  private final ByteCache neighbour;
  private final AtomicLong serial = new AtomicLong();

  Ballast(Pool pool, Put put) {
    this.put = put;
    space = ((Engine) pool).space();
    neighbour = pool.newCache("neighbour").create();
    for (int key = FIRST_KEY; key < FIRST_KEY + KEYS; key++) {
      put.put(key, 100);
    }
  }

  /** Leaves several extents' worth of dead entries. */
  void churn() {
    for (int i = 0; i < 64; i++) {
      put.put(FIRST_KEY + i % 4, i / 4 % 2 == 0 ? 900 : 1);
      neighbour.put(ByteBuffer.allocate(8).putLong(serial.incrementAndGet()).array(), SCANNED);
    }
  }

  void assertThatExtentsWereReclaimed() {
    assertThat(space.extentsCompacted()).isGreaterThan(1000);
    assertThat(space.extentsEvicted()).isGreaterThan(100);
  }
}
