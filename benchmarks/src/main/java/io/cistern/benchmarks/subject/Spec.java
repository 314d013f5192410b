package io.cistern.benchmarks.subject;

import java.util.function.ToIntBiFunction;
import org.jspecify.annotations.Nullable;

/**
 * What a subject is told before it opens.
 *
 * @param budget the bytes it may use
 * @param valueBytes the mean size of a value, for subjects that are bounded or laid out by count
 * @param keys how many different keys it will be offered
 * @param weigher gives the bytes of a key and its value, or is null if values count as one size
 */
public record Spec<K, V>(
    Class<K> keyType,
    Class<V> valueType,
    long budget,
    int valueBytes,
    long keys,
    Expiry expiry,
    @Nullable ToIntBiFunction<K, V> weigher) {

  /** Describes a cache whose values count as one size and never expire. */
  public Spec(Class<K> keyType, Class<V> valueType, long budget, int valueBytes, long keys) {
    this(keyType, valueType, budget, valueBytes, keys, Expiry.NONE, null);
  }

  /** Describes a cache from {@code Long} to {@code byte[]}. */
  public static Spec<Long, byte[]> ofBytes(long budget, int valueBytes, long keys) {
    return new Spec<>(Long.class, byte[].class, budget, valueBytes, keys);
  }

  public Spec<K, V> expiring(Expiry when) {
    return new Spec<>(keyType, valueType, budget, valueBytes, keys, when, weigher);
  }

  public Spec<K, V> weighedBy(ToIntBiFunction<K, V> bytes) {
    return new Spec<>(keyType, valueType, budget, valueBytes, keys, expiry, bytes);
  }

  /** Describes one of several caches that split the budget and the keys evenly. */
  Spec<K, V> dividedBy(int caches) {
    return new Spec<>(
        keyType, valueType, budget / caches, valueBytes, keys / caches, expiry, weigher);
  }

  /** Returns how many values would fit if nothing else took any room. */
  long capacity() {
    return budget / valueBytes;
  }

  /** Returns the most entries that can be held at once, for those who size a table up front. */
  long mostEntries() {
    return Math.min(keys, capacity());
  }
}
