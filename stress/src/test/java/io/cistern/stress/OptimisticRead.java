package io.cistern.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.cistern.ByteCache;
import io.cistern.Pool;
import io.cistern.internal.engine.Engine;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.III_Result;
import org.openjdk.jcstress.infra.results.II_Result;
import org.openjdk.jcstress.infra.results.I_Result;

/**
 * A read that takes no lock, against each thing that a writer can do to the bytes under it. Every
 * byte of a value is the same, and a read reports that byte, or one of the two codes below.
 */
public final class OptimisticRead {
  private static final int MISS = 0;
  private static final int TORN = -1;
  private static final int LENGTH = 1024;

  private static final byte[] FIRST = filled(1);
  private static final byte[] SECOND = filled(2);

  /** Too large to fill, so that no miss is an eviction. */
  private static final Pool POOL = Pool.builder().size(128 << 20).open();

  /** The first is large enough to pack its entries. The second has a listener, and so does not. */
  private static final ByteCache PACKED = filled(POOL.newCache("packed").create(), 4096, LENGTH);

  private static final ByteCache SINGLE =
      POOL.newCache("single").onEvict((cache, key) -> {}).create();
  private static final AtomicLong SERIAL = new AtomicLong();

  private OptimisticRead() {}

  /** A value is replaced in place by another of its length. */
  @JCStressTest
  @Outcome(
      id = {"1, 1", "1, 2", "2, 2"},
      expect = ACCEPTABLE,
      desc = "Whole values, in order.")
  @Outcome(expect = FORBIDDEN, desc = "A torn value, a miss, or the old after the new.")
  @State
  public static class Overwrite {
    private final byte[] key = newEntry();

    @Actor
    public void write() {
      cacheOf(key).put(key, SECOND);
    }

    @Actor
    public void read(II_Result result) {
      readTwice(key, result);
    }

    @Arbiter
    public void cleanUp() {
      cacheOf(key).remove(key);
    }
  }

  /** An entry is removed, and its extent poisoned. */
  @JCStressTest
  @Outcome(
      id = {"1, 1", "1, 0", "0, 0"},
      expect = ACCEPTABLE,
      desc = "The whole value, until it is gone.")
  @Outcome(expect = FORBIDDEN, desc = "Freed bytes, or a hit after a miss.")
  @State
  public static class Free {
    private final byte[] key = newEntry();

    @Actor
    public void write() {
      cacheOf(key).remove(key);
    }

    @Actor
    public void read(II_Result result) {
      readTwice(key, result);
    }
  }

  /** An entry is removed, and another key's of the same size takes its extent. */
  @JCStressTest
  @Outcome(
      id = {"1, 1", "1, 0", "0, 0"},
      expect = ACCEPTABLE,
      desc = "The whole value, until it is gone.")
  @Outcome(expect = FORBIDDEN, desc = "The other key's bytes, or a hit after a miss.")
  @State
  public static class Reuse {
    private final byte[] key = newEntry();
    private final byte[] other = key(SERIAL.incrementAndGet());

    @Actor
    public void write() {
      cacheOf(key).remove(key);
      cacheOf(key).put(other, SECOND);
    }

    @Actor
    public void read(II_Result result) {
      readTwice(key, result);
    }

    @Arbiter
    public void cleanUp() {
      cacheOf(key).remove(other);
    }
  }

  /** An index gets its first page and splits buckets, while keys that stay put are looked up. */
  @JCStressTest
  @Outcome(id = "0", expect = ACCEPTABLE, desc = "Every key was found.")
  @Outcome(expect = FORBIDDEN, desc = "So many reads lost a key or got the wrong value.")
  @State
  public static class IndexGrowth {
    private static final int WITHOUT_PAGE = 128;
    private static final int AFTER_SPLITS = 640;

    private final ByteCache cache = POOL.newCache("cache" + SERIAL.incrementAndGet()).create();

    public IndexGrowth() {
      fill(0, WITHOUT_PAGE);
    }

    @Actor
    public void write() {
      fill(WITHOUT_PAGE, AFTER_SPLITS);
    }

    @Actor
    public void read(I_Result result) {
      int wrong = 0;
      for (int i = 0; i < 16 * WITHOUT_PAGE; i++) {
        byte[] key = key(i % WITHOUT_PAGE);
        wrong += Arrays.equals(cache.get(key), key) ? 0 : 1;
      }
      result.r1 = wrong;
    }

    @Arbiter
    public void cleanUp() {
      cache.close();
    }

    private void fill(int from, int to) {
      for (int i = from; i < to; i++) {
        cache.put(key(i), key(i));
      }
    }
  }

  /** Extents are evicted and compacted, while the entries in them are read. */
  @JCStressTest
  @Outcome(
      id = "0, 1, 1",
      expect = ACCEPTABLE,
      desc = "Whole values, while extents were both evicted and compacted.")
  @Outcome(
      id = {"0, 0, 0", "0, 0, 1", "0, 1, 0"},
      expect = ACCEPTABLE,
      desc = "Whole values.")
  @Outcome(expect = FORBIDDEN, desc = "So many reads were torn or another key's.")
  @State
  public static class Reclaim {
    private static final int RECENT = 512;
    private static final Engine SMALL = (Engine) Pool.builder().size(1 << 20).open();
    private static final ByteCache CACHE = filled(SMALL.newCache("cache").create(), 10_000, 100);
    private static final AtomicLong NEWEST = new AtomicLong(RECENT);

    @Actor
    public void write(III_Result result) {
      long evicted = SMALL.space().extentsEvicted();
      long compacted = SMALL.space().extentsCompacted();
      for (int i = 0; i < RECENT / 4; i++) {
        long number = NEWEST.incrementAndGet();
        CACHE.put(key(number), valueOf(number, 40));
        CACHE.put(key(number - i), valueOf(number - i, 50 + i));
      }
      result.r2 = SMALL.space().extentsEvicted() > evicted ? 1 : 0;
      result.r3 = SMALL.space().extentsCompacted() > compacted ? 1 : 0;
    }

    @Actor
    public void read(III_Result result) {
      int wrong = 0;
      for (long end = NEWEST.get(), number = end - RECENT; number < end; number += 2) {
        byte[] value = CACHE.get(key(number));
        wrong += value == null || Arrays.equals(value, valueOf(number, value.length)) ? 0 : 1;
      }
      result.r1 = wrong;
    }

    private static byte[] valueOf(long number, int length) {
      byte[] value = new byte[length];
      Arrays.fill(value, (byte) (number + length));
      return value;
    }
  }

  private static ByteCache cacheOf(byte[] key) {
    return (key[Long.BYTES - 1] & 2) == 0 ? PACKED : SINGLE;
  }

  private static ByteCache filled(ByteCache cache, int entries, int length) {
    for (int i = 1; i <= entries; i++) {
      cache.put(key(-i), new byte[length]);
    }
    return cache;
  }

  private static byte[] newEntry() {
    byte[] key = key(SERIAL.incrementAndGet());
    cacheOf(key).put(key, FIRST);
    return key;
  }

  /** Reads by both paths: the straight line of a get, and the general one of a ranged read. */
  private static void readTwice(byte[] key, II_Result result) {
    result.r1 = judge(cacheOf(key).get(key));
    ByteBuffer into = ByteBuffer.allocate(LENGTH);
    long length = cacheOf(key).read(key, 0, into);
    result.r2 = length < 0 ? MISS : length == LENGTH ? judge(into.array()) : TORN;
  }

  private static int judge(byte[] value) {
    if (value == null) {
      return MISS;
    }
    return Arrays.equals(value, FIRST) ? 1 : Arrays.equals(value, SECOND) ? 2 : TORN;
  }

  private static byte[] key(long number) {
    return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
  }

  private static byte[] filled(int with) {
    byte[] value = new byte[LENGTH];
    Arrays.fill(value, (byte) with);
    return value;
  }
}
