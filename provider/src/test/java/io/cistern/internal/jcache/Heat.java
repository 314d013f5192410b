package io.cistern.internal.jcache;

import io.cistern.jcache.CisternCache;

/** Makes values hot the way an application does: by reading them. */
final class Heat {
  /** Reads are sampled at random. After this many, the chance of no copy is far below 2^-64. */
  private static final int READS = 5000;

  private Heat() {}

  /** Reads a key until a read is a hot hit, and returns that value. */
  static <K, V> V heat(CisternCache<K, V> cache, K key) {
    for (int i = 0; i < READS; i += 10) {
      for (int j = 0; j < 9; j++) {
        cache.get(key);
      }
      if (isHot(cache, key)) {
        return cache.get(key);
      }
    }
    throw new AssertionError(key + " never became hot");
  }

  /** Reads a key more than often enough to make it hot if it can be. */
  static <K> void readOften(CisternCache<K, ?> cache, K key) {
    for (int i = 0; i < READS; i++) {
      cache.get(key);
    }
  }

  /** Reads a key once, and returns whether that was a hot hit. */
  static <K> boolean isHot(CisternCache<K, ?> cache, K key) {
    long before = cache.stats().hotHits();
    cache.get(key);
    return cache.stats().hotHits() > before;
  }
}
