package io.cistern.internal.jcache.host;

import io.cistern.internal.jcache.store.RemoteLink;
import io.cistern.internal.report.Inventory;
import io.cistern.jcache.CisternCache;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A cache as its {@link Host} sees it.
 *
 * <p>A by-value cache of a hosted manager may have a <i>fallback</i>, which keeps on the heap, by
 * reference, the entries that cannot be copied. Only the puts that are declared here use it. All
 * other operations see and remove them like any entry.
 */
public interface HostedCache<K, V> extends CisternCache<K, V> {
  /** Like {@link #put(Object, Object)}, but uses the fallback if the entry cannot be copied. */
  void putWithFallback(K key, V value);

  /** Like {@link #putIfAbsent}, but uses the fallback if the entry cannot be copied. */
  boolean putIfAbsentWithFallback(K key, V value);

  /**
   * Like {@link #putWithFallback}, for a value that has just been read from its source. Such a put
   * changes nothing, so it is left out if Redis fails.
   */
  void putLoaded(K key, V value);

  /** Returns the cache's place in its pool's report, which has its figures and settings. */
  Inventory.Listing listing();

  /** Counts a load of the host's that began at this reading of {@link System#nanoTime}. */
  void countLoad(long start, boolean succeeded);

  /** Returns the link to Redis, or null if the cache is not shared. */
  @Nullable RemoteLink link();

  /** Serves a hit of a shared cache that needs no round trip. Otherwise returns null, uncounted. */
  @Nullable V getLocalCopy(K key);

  /**
   * Like {@link #get} of a shared cache, but no thread waits for the reply. The executor decodes
   * it, and completes the result.
   */
  CompletableFuture<@Nullable V> getAsync(K key, Executor executor);

  /** Returns the number of entries in the fallback. */
  long fallbackEntries();

  /** Returns whether the cache records when tables changed, and so must never lose an entry. */
  boolean holdsTimestamps();
}
