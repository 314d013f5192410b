package io.cistern.stress;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.cistern.ByteCache;
import io.cistern.Lease;
import io.cistern.Pool;
import io.cistern.Swap;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.junit.jupiter.api.Test;

/** Runs in stress mode only, since the model checker cannot see the pool's memory. */
class ByteCacheLinearizabilityTest {
  private static ByteCache cache;
  private static Ballast ballast;

  @Test
  void everyOperationOnAKeyIsAtomic() {
    try (Pool pool = Pool.builder().size(Ballast.POOL_SIZE).open()) {
      cache = pool.newCache("cache").evictable(false).maxSize(Ballast.CACHE_SIZE).create();
      ballast =
          new Ballast(pool, (key, length) -> cache.put(Operations.bytes(key), new byte[length]));
      Effort.stress().sequentialSpecification(Model.class).check(Operations.class);
      ballast.assertThatExtentsWereReclaimed();
    }
  }

  /** Values have five digits or six, so that some puts write in place and others move the entry. */
  @Param(name = "key", gen = IntGen.class, conf = "1:2")
  @Param(name = "value", gen = IntGen.class, conf = "99998:100001")
  public static class Operations {
    public Operations() {
      cache.remove(bytes(1));
      cache.remove(bytes(2));
    }

    @Operation
    public void churn() {
      ballast.churn();
    }

    @Operation(params = "key")
    public String get(int key) {
      byte[] value = cache.get(bytes(key));
      return value == null ? null : new String(value, US_ASCII);
    }

    @Operation(params = "key")
    public String read(int key) {
      ByteBuffer into = ByteBuffer.allocate(8);
      int length = (int) cache.read(bytes(key), 0, into);
      return length < 0 ? null : new String(into.array(), 0, length, US_ASCII);
    }

    @Operation(params = "key")
    public String retain(int key) {
      try (Lease lease = cache.retain(bytes(key))) {
        return lease == null ? null : textOf(lease);
      }
    }

    @Operation(params = "key")
    public long sizeOf(int key) {
      return cache.sizeOf(bytes(key));
    }

    @Operation(params = {"key", "value"})
    public void put(int key, int value) {
      cache.put(bytes(key), bytes(value));
    }

    @Operation(params = {"key", "value"})
    public String putAndRetain(int key, int value) {
      try (Lease lease = cache.putAndRetain(bytes(key), bytes(value), 0)) {
        return textOf(lease);
      }
    }

    @Operation(params = {"key", "value"})
    public boolean putIfAbsent(int key, int value) {
      return cache.putIfAbsent(bytes(key), bytes(value));
    }

    @Operation(params = {"key", "value", "value"})
    public Swap compareAndSet(int key, int expected, int value) {
      return cache.compareAndSet(bytes(key), bytes(expected), bytes(value));
    }

    @Operation(params = "key")
    public OptionalLong increment(int key) {
      return cache.increment(bytes(key), 1);
    }

    @Operation(params = "key")
    public boolean remove(int key) {
      return cache.remove(bytes(key));
    }

    private static byte[] bytes(int number) {
      return Integer.toString(number).getBytes(US_ASCII);
    }

    private static String textOf(Lease lease) {
      byte[] value = new byte[(int) lease.size()];
      lease.read(0, value, 0, value.length);
      return new String(value, US_ASCII);
    }
  }

  /** What the operations mean, one at a time. */
  public static class Model {
    private final Map<Integer, Integer> map = new HashMap<>();

    public void churn() {}

    public String get(int key) {
      return map.containsKey(key) ? map.get(key).toString() : null;
    }

    public String read(int key) {
      return get(key);
    }

    public String retain(int key) {
      return get(key);
    }

    public long sizeOf(int key) {
      return map.containsKey(key) ? get(key).length() : -1;
    }

    public void put(int key, int value) {
      map.put(key, value);
    }

    public String putAndRetain(int key, int value) {
      put(key, value);
      return get(key);
    }

    public boolean putIfAbsent(int key, int value) {
      return map.putIfAbsent(key, value) == null;
    }

    public Swap compareAndSet(int key, int expected, int value) {
      if (!map.containsKey(key)) {
        return Swap.ABSENT;
      }
      return map.replace(key, expected, value) ? Swap.SWAPPED : Swap.MISMATCH;
    }

    public OptionalLong increment(int key) {
      return map.containsKey(key)
          ? OptionalLong.of(map.merge(key, 1, Integer::sum))
          : OptionalLong.empty();
    }

    public boolean remove(int key) {
      return map.remove(key) != null;
    }
  }
}
