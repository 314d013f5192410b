package io.cistern.internal.jcache.host;

import io.cistern.jcache.CisternCache;

/**
 * A cache as its {@link Host} sees it.
 *
 * <p>A by-value cache of a hosted manager may have a <i>fallback</i>, which keeps on the heap, by
 * reference, the entries that cannot be copied. Only the two methods here put entries there. All
 * other operations see and remove them like any entry.
 */
public interface HostedCache<K, V> extends CisternCache<K, V> {
  /** Like {@link #put(Object, Object)}, but uses the fallback if the entry cannot be copied. */
  void putWithFallback(K key, V value);

  /** Like {@link #putIfAbsent}, but uses the fallback if the entry cannot be copied. */
  boolean putIfAbsentWithFallback(K key, V value);

  /** Returns the number of entries in the fallback. */
  long fallbackEntries();

  /** Returns whether the cache records when tables changed, and so must never lose an entry. */
  boolean holdsTimestamps();
}
