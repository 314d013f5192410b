package io.cistern.internal.hibernate;

import io.cistern.internal.settings.CacheSettings;
import io.cistern.jcache.CisternConfiguration;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import javax.cache.CacheException;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;

/**
 * What one cache must do beyond JCache in case it is a region of Hibernate's. Hibernate tells a
 * cache nothing of its purpose, so that shows only in its name and in the classes of its values.
 * For all other caches and values, the answers change nothing.
 */
public interface RegionRules {
  /** How long a {@linkplain #isSoftLock lock} must be safe from eviction after each put. */
  long SOFT_LOCK_MILLIS = 60_000;

  /** Returns new rules for the cache of this name. */
  static RegionRules of(String cache) {
    return new HibernateRules(cache);
  }

  /** Returns whether the cache records when tables changed, and so must never lose an entry. */
  boolean holdsTimestamps();

  /** Takes an expiry policy that would lose entries out of a configuration, with a warning. */
  <K, V> Configuration<K, V> withoutHarmfulExpiry(Configuration<K, V> given);

  /** Returns the settings that apply to the cache, without defaults that would lose entries. */
  CacheSettings applicable(CacheSettings all);

  /** Configures the cache to keep what it must, and throws if it was told otherwise by name. */
  void protect(CisternConfiguration<?, ?> code, CacheSettings applicable);

  /**
   * Returns whether a value stops readers from caching an old row. It must never expire, must not
   * be evicted for {@link #SOFT_LOCK_MILLIS}, and its put must fail rather than be dropped.
   */
  boolean isSoftLock(@Nullable Object value);

  /** Returns whether a value is a row that may replace a lock, and so starts a new lifetime. */
  boolean isRow(Object value);

  /** Takes note of a value that is about to be stored for a key with this hash. */
  void noteWrite(int hash, Object value, boolean replacing);

  /** Returns whether a value for an absent key may have been read before the key last changed. */
  boolean mayBeStale(int hash, Object value);

  /** Returns whether Hibernate has made the current call. It looks at the stack, which is slow. */
  boolean isCaller();

  /** Returns whether Hibernate is only caching what it has just read. It too looks at the stack. */
  boolean isCachingALoad();

  /**
   * Returns whether Hibernate locks or evicts a row only to read it afresh. It too looks at the
   * stack.
   */
  boolean isLockingForARead();

  /** Throws or warns if sharing a value with other processes is unsafe. */
  void checkShared(Object value, BooleanSupplier timestampsAreShared);

  /**
   * Returns the timestamp of a table at a time of the wall clock, in milliseconds.
   *
   * @param changing whether a transaction has then just begun to change the table
   */
  long timestampAt(long millis, boolean changing);

  /** Returns the failure to encode a value, with a better cure if one is known. */
  CacheException explain(CacheException failure, Object value);

  /** Returns the message for a lock that did not fit. */
  String noRoomForSoftLock();

  /** Returns the field in which a key of this class holds the application's id, if it has one. */
  @Nullable String idFieldOf(Class<?> keyClass);

  /**
   * Returns the cure for keys that collide through the fault of a class, if one is known.
   *
   * @param sameIds whether two such keys hold equal ids
   * @param fields reads a field of one of the keys
   */
  @Nullable String cureForCollisions(
      Class<?> culprit, boolean sameIds, Function<String, @Nullable Object> fields);
}
