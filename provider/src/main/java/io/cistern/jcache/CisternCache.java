package io.cistern.jcache;

import io.cistern.Stats;
import java.time.Duration;
import java.util.OptionalLong;
import javax.cache.Cache;
import javax.cache.integration.CacheWriterException;
import javax.cache.management.CacheStatisticsMXBean;
import org.jspecify.annotations.Nullable;

/**
 * What a cache offers beyond the standard. Get it from a {@link CisternCacheManager}, or from
 * {@code cache.unwrap(CisternCache.class)}.
 *
 * <p>Only Cistern implements it, and a later release may add methods.
 */
@SuppressWarnings("exports") // Users need not have JSpecify.
public interface CisternCache<K, V> extends Cache<K, V> {
  /**
   * Puts an entry that expires this long from now, in place of the lifetime that the expiry policy
   * would give it. Later reads and writes of the key follow the policy as usual.
   *
   * @throws IllegalArgumentException if that is less than a millisecond
   */
  void put(K key, V value, Duration timeToLive);

  /**
   * Adds to a {@code Long} value atomically, loading, writing and expiring as {@link #invoke}
   * would.
   *
   * @return the new value, or nothing if the key is absent, as it then stays
   * @throws ClassCastException if the value is not a {@code Long}
   * @throws ArithmeticException on overflow
   */
  OptionalLong increment(K key, long delta);

  /**
   * Adds to a {@code Long} value atomically, starting the counter if need be. An absent key is
   * loaded if the cache has a loader, and counts from zero if there is still no value. Its new
   * entry expires after {@code timeToLive}. An entry that exists keeps its deadline. The writer
   * gets the sum as it would from {@link #put}.
   *
   * @param timeToLive {@code ChronoUnit.FOREVER.getDuration()} for a counter that does not expire
   * @return the new value
   * @throws IllegalArgumentException if the time to live is less than a millisecond
   * @throws ClassCastException if the value is not a {@code Long}
   * @throws ArithmeticException on overflow
   */
  long increment(K key, long delta, Duration timeToLive);

  /**
   * Gives the running cache a time to live, in place of its time to live or to idle. Null takes
   * away a time to live. An entry keeps the deadline that it has, or its lack of one, until it is
   * next written; call {@link #clear} if that will not do. The change lasts until the cache closes.
   *
   * @throws IllegalArgumentException if that is less than a millisecond, or the cache has an expiry
   *     policy of the application's own or holds Hibernate's update timestamps
   */
  void setTimeToLive(@Nullable Duration duration);

  /**
   * Like {@link #setTimeToLive}, for a time to idle. An entry that has a deadline also gets the new
   * one when it is next read, and one that has none may.
   */
  void setTimeToIdle(@Nullable Duration duration);

  /**
   * Changes the bytes of the pool that the running cache keeps against its neighbours. No entry
   * moves.
   *
   * @throws IllegalArgumentException if the pool cannot promise that, it is above the cache's
   *     maximum, or the cache stores by reference
   */
  void setMinSize(long bytes);

  /**
   * Changes the most of the pool that the running cache may take, and evicts what no longer fits
   * before it returns.
   *
   * @param bytes may be {@link CisternConfiguration#UNLIMITED}
   * @throws IllegalArgumentException if that is below the cache's minimum or below what it cannot
   *     evict, or the cache stores by reference
   */
  void setMaxSize(long bytes);

  /**
   * Returns a view of the same entries that never calls the loader or the writer. It shares the
   * cache's listeners, statistics and life: closing either closes both.
   */
  CisternCache<K, V> cacheOnly();

  /**
   * Waits until the writer has every change made so far. Without write-behind it already has.
   *
   * @throws CacheWriterException naming what is left, if the writer takes none of it for 30
   *     seconds. The cache keeps trying until it is closed
   */
  void flush();

  /**
   * Returns the entries and bytes that the cache holds, and what its storage has done. These are
   * counted whether or not statistics are enabled.
   */
  Stats stats();

  /** Returns the standard's statistics, without JMX. They count only while they are enabled. */
  CacheStatisticsMXBean statistics();

  /** Returns the number of entries that were dropped because they could not be decoded. */
  long undecodableEntries();

  @Override
  CisternCacheManager getCacheManager();
}
