package io.cistern.internal.jcache.store;

import javax.cache.Cache;

/** A key and its value, for an iterator's caller or a writer. Compared by identity. */
public final class CacheEntry<K, V> implements Cache.Entry<K, V> {
  private final K key;
  private final V value;

  public CacheEntry(K key, V value) {
    this.key = key;
    this.value = value;
  }

  /** Implements each of the standard's {@code unwrap} methods. */
  public static <T> T unwrap(Object wrapped, Class<T> type) {
    if (!type.isInstance(wrapped)) {
      throw new IllegalArgumentException(
          "This does not unwrap to "
              + type.getName()
              + ". A cache unwraps to CisternCache, and a manager to CisternCacheManager.");
    }
    return type.cast(wrapped);
  }

  @Override
  public K getKey() {
    return key;
  }

  @Override
  public V getValue() {
    return value;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return unwrap(this, type);
  }

  @Override
  public String toString() {
    return key + "=" + value;
  }
}
