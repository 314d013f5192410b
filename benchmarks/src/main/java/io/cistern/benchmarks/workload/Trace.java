package io.cistern.benchmarks.workload;

import io.cistern.benchmarks.subject.Store;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.LongFunction;
import java.util.function.LongToIntFunction;
import java.util.zip.GZIPInputStream;

/** A recorded sequence of requests. Hit ratios are in percent, and start from an empty cache. */
public final class Trace {
  private final long[] keys;

  public Trace(long... keys) {
    this.keys = keys.clone();
  }

  /** Reads a gzip of big-endian 64-bit keys. */
  public static Trace read(Path file) throws IOException {
    try (InputStream in = new GZIPInputStream(Files.newInputStream(file))) {
      byte[] bytes = in.readAllBytes();
      if (bytes.length == 0 || bytes.length % Long.BYTES != 0) {
        throw new IOException(file + " holds " + bytes.length + " bytes, which is no run of keys");
      }
      long[] keys = new long[bytes.length / Long.BYTES];
      ByteBuffer.wrap(bytes).asLongBuffer().get(keys);
      return new Trace(keys);
    }
  }

  public long[] keys() {
    return keys.clone();
  }

  /** Gets each key, and puts it after a miss. */
  public double hitRatio(Store<Long, byte[]> store, byte[] value) {
    return hitRatio(store, key -> value);
  }

  /** Gets each key, and puts that key's value after a miss. */
  public double hitRatio(Store<Long, byte[]> store, LongFunction<byte[]> valueOf) {
    int hits = 0;
    for (long key : keys) {
      if (store.get(key) == null) {
        store.put(key, valueOf.apply(key));
      } else {
        hits++;
      }
    }
    return percent(hits);
  }

  public double lruHitRatio(int entries) {
    return lruHitRatio(entries, key -> 1);
  }

  /** Simulates an LRU whose entries may together weigh no more than the capacity. */
  public double lruHitRatio(long capacity, LongToIntFunction weightOf) {
    Set<Long> byAge = new LinkedHashSet<>();
    long weight = 0;
    int hits = 0;
    for (long key : keys) {
      if (byAge.remove(key)) {
        hits++;
      } else {
        weight += weightOf.applyAsInt(key);
      }
      byAge.add(key);
      while (weight > capacity) {
        long oldest = byAge.iterator().next();
        byAge.remove(oldest);
        weight -= weightOf.applyAsInt(oldest);
      }
    }
    return percent(hits);
  }

  /**
   * Bélády's rule: drop what is needed furthest in the future, which may be the newcomer. An entry
   * is known only by when it is next asked for.
   */
  public double optimalHitRatio(int entries) {
    int[] nextUse = new int[keys.length];
    Map<Long, Integer> seen = new HashMap<>();
    for (int now = keys.length - 1; now >= 0; now--) {
      Integer later = seen.put(keys[now], now);
      nextUse[now] = later == null ? Integer.MAX_VALUE : later;
    }
    TreeSet<Integer> held = new TreeSet<>();
    int hits = 0;
    for (int now = 0; now < keys.length; now++) {
      if (held.remove(now)) {
        hits++;
      }
      held.add(nextUse[now]);
      if (held.size() > entries) {
        held.pollLast();
      }
    }
    return percent(hits);
  }

  private double percent(int hits) {
    return 100.0 * hits / keys.length;
  }
}
