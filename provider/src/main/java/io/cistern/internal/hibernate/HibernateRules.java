package io.cistern.internal.hibernate;

import io.cistern.internal.settings.CacheSettings;
import io.cistern.internal.support.Names;
import io.cistern.internal.support.Warnings;
import io.cistern.jcache.CisternConfiguration;
import java.lang.reflect.Field;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;

/**
 * Hibernate's rules. Its keys and values are known by the names of their classes.
 *
 * <p>Under the read-write strategy a key holds either an <i>item</i>, which is a row, or a <i>soft
 * lock</i>, which stops a reader that loaded the old row from caching it. A lock must last for its
 * timeout, for which Hibernate has no setting, however full the pool. Hibernate leaves released
 * locks behind and never removes them, so after that it may be evicted. It never expires, because
 * Hibernate compares the timeout with the start of the reader's transaction, which may be any time
 * ago. An item takes the place of a lock, and so must not inherit the deadline that it finds.
 */
final class HibernateRules implements RegionRules {
  private static final String READ_WRITE =
      "org.hibernate.cache.spi.support.AbstractReadWriteAccess$";
  private static final String LOCK = READ_WRITE + "SoftLockImpl";
  private static final String ITEM = READ_WRITE + "Item";
  private static final String REFERENCE = "org.hibernate.cache.spi.entry.ReferenceCacheEntryImpl";

  private static final String INTERNAL = "org.hibernate.cache.internal.";
  private static final String QUERY_RESULTS = INTERNAL + "QueryResultsCacheImpl";
  private static final String QUERY_RESULT = QUERY_RESULTS + "$CacheItem";
  private static final String QUERY_KEY = "org.hibernate.cache.spi.QueryKey";
  private static final Map<String, String> ID_FIELDS =
      Map.of(
          INTERNAL + "BasicCacheKeyImplementation", "id",
          INTERNAL + "CacheKeyImplementation", "id",
          INTERNAL + "NaturalIdCacheKey", "naturalIdValues");

  /** A timestamp is milliseconds of the wall clock, above a counter of this many bits. */
  private static final int COUNTER_BITS = 12;

  /** How far ahead Hibernate dates a table while a transaction changes it. */
  private static final long TRANSACTION_MILLIS = 60_000;

  /** The classes that lock or evict a row for a find with a lock mode, or for a refresh. */
  private static final Pattern LOCKING_READERS =
      Pattern.compile(
          ".*\\.(Default(Load|Refresh)EventListener|LoaderHelper|FindByKeyOperation)(\\$.*)?");

  /** Covers the cache's own frames and those of a few wrappers, and bounds the time of a look. */
  private static final int MAX_FRAMES = 48;

  /** The field that {@link #timestampOf} reads, where it exists and is open. */
  private static final ClassValue<Optional<Field>> TIMESTAMP =
      new ClassValue<>() {
        @Override
        protected Optional<Field> computeValue(Class<?> type) {
          String name = type.getName().equals(LOCK) ? "unlockTimestamp" : "timestamp";
          return Stream.of(type.getDeclaredFields())
              .filter(field -> field.getName().equals(name) && field.getType() == long.class)
              .filter(Field::trySetAccessible)
              .findFirst();
        }
      };

  private final String cache;
  private final boolean holdsTimestamps;
  private final RecentRowChanges rowChanges = new RecentRowChanges();
  private volatile boolean warnedOfSharing;

  HibernateRules(String cache) {
    this.cache = cache;
    holdsTimestamps = TimestampsRegion.isNamed(cache);
  }

  @Override
  public boolean holdsTimestamps() {
    return holdsTimestamps;
  }

  @Override
  public <K, V> Configuration<K, V> withoutHarmfulExpiry(Configuration<K, V> given) {
    return holdsTimestamps ? TimestampsRegion.withoutExpiry(cache, given) : given;
  }

  @Override
  public CacheSettings applicable(CacheSettings all) {
    return holdsTimestamps ? all.onlyExactFor(TimestampsRegion.LIMITS) : all;
  }

  @Override
  public void protect(CisternConfiguration<?, ?> code, CacheSettings applicable) {
    if (holdsTimestamps) {
      TimestampsRegion.protect(cache, code, applicable);
    }
  }

  @Override
  public boolean isSoftLock(@Nullable Object value) {
    return is(value, LOCK);
  }

  @Override
  public boolean isRow(Object value) {
    return is(value, ITEM);
  }

  @Override
  public void noteWrite(int hash, Object value, boolean replacing) {
    if (isSoftLock(value) || (replacing && isRow(value))) {
      rowChanges.note(hash, timestampOf(value));
    }
  }

  @Override
  public boolean mayBeStale(int hash, Object value) {
    return isRow(value) && rowChanges.changedAfter(hash, timestampOf(value));
  }

  @Override
  public boolean isCaller() {
    return isCalledFrom(frame -> true);
  }

  @Override
  public boolean isCachingALoad() {
    return isCalledFrom(
        frame ->
            frame.getMethodName().equals("putFromLoad")
                || frame.getClassName().equals(QUERY_RESULTS));
  }

  @Override
  public boolean isLockingForARead() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .limit(MAX_FRAMES)
                    .map(StackWalker.StackFrame::getClassName)
                    .filter(
                        name ->
                            name.startsWith("org.hibernate.")
                                && !name.startsWith("org.hibernate.cache."))
                    .limit(1)
                    .anyMatch(LOCKING_READERS.asMatchPredicate()));
  }

  /** Looks only at the frames of Hibernate's cache support that lie nearest to the cache. */
  private static boolean isCalledFrom(Predicate<StackWalker.StackFrame> wanted) {
    Predicate<StackWalker.StackFrame> isCacheSupport =
        frame -> frame.getClassName().startsWith("org.hibernate.cache.");
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .limit(MAX_FRAMES)
                    .dropWhile(isCacheSupport.negate())
                    .takeWhile(isCacheSupport)
                    .anyMatch(wanted));
  }

  @Override
  public void checkShared(Object value, BooleanSupplier timestampsAreShared) {
    if (is(value, QUERY_RESULT) && !timestampsAreShared.getAsBoolean()) {
      throw new CacheException(
          ("Cache %s shares Hibernate's query results, but their timestamps are local, so other"
                  + " nodes would serve stale ones. Set"
                  + " cistern.caches.*default-update-timestamps-region.shared=true.")
              .formatted(Names.quote(cache)));
    } else if (!warnedOfSharing && value.getClass().getName().startsWith(READ_WRITE)) {
      warnedOfSharing = true;
      new Warnings(cache)
          .warn(
              "is shared, but Hibernate's read-write strategy locks only within one JVM: a node"
                  + " can cache an old row over another's update. Give the region a ttl that you"
                  + " can bear, or use read-only or nonstrict-read-write.",
              null);
    }
  }

  @Override
  public long timestampAt(long millis, boolean changing) {
    return (millis + (changing ? TRANSACTION_MILLIS : 0)) << COUNTER_BITS;
  }

  @Override
  public CacheException explain(CacheException failure, Object value) {
    if (!is(isRow(value) ? contentOf(value) : value, REFERENCE)) {
      return failure;
    }
    return new CacheException(
        ("hibernate.cache.use_reference_entries caches live objects, which a by-value region cannot"
                + " hold. Turn it off, or set cistern.caches.%s.store-by-value=false.")
            .formatted(cache),
        failure);
  }

  @Override
  public String noRoomForSoftLock() {
    return ("Cache %s has no room. Hibernate locks each row that it changes, and a lock may not be"
            + " evicted for a minute. Raise the region's max-size or cistern.pool.size, or change"
            + " many rows by one bulk statement.")
        .formatted(Names.quote(cache));
  }

  @Override
  public @Nullable String idFieldOf(Class<?> keyClass) {
    return ID_FIELDS.get(keyClass.getName());
  }

  @Override
  public @Nullable String cureForCollisions(
      Class<?> culprit, boolean sameIds, Function<String, @Nullable Object> fields) {
    if (culprit.getName().equals(QUERY_KEY)) {
      return "Hibernate hashes all pages of one query alike. Cache only the first few pages, or page"
          + " by a parameter (where id > :last) instead of setFirstResult. If the query is not paged,"
          + " give the classes of its parameters a hashCode that tells their values apart.";
    } else if (idFieldOf(culprit) == null) {
      return null;
    } else if (sameIds) {
      return "Hibernate hashes only the id, so equal ids of the entities and collections in one"
          + " region collide. Give them regions of their own.";
    }
    // The key often holds the id only as bytes or columns, so this names the entity.
    Object entity = fields.apply("entityOrRoleName");
    return ("Hibernate computes it from the id of %s. It hashes a composite id by its columns, whatever"
            + " the id's own hashCode, so use a single id or leave the entity uncached. For an id with a"
            + " UserType, make that type's hashCode tell ids apart.")
        .formatted(
            Names.quote(String.valueOf(entity == null ? fields.apply("entityName") : entity)));
  }

  /**
   * Returns the time at which a lock was released, or as of which an item's row is known to be
   * current. Returns zero for a lock that is still held, and if the time cannot be read.
   */
  private static long timestampOf(Object lockOrItem) {
    Field field = TIMESTAMP.get(lockOrItem.getClass()).orElse(null);
    try {
      return field == null ? 0 : field.getLong(lockOrItem);
    } catch (IllegalAccessException e) {
      throw new LinkageError("The field was made accessible", e);
    }
  }

  private static @Nullable Object contentOf(Object item) {
    try {
      return item.getClass().getMethod("getValue").invoke(item);
    } catch (ReflectiveOperationException e) {
      return null; // The failure then speaks for itself.
    }
  }

  private static boolean is(@Nullable Object value, String className) {
    return value != null && value.getClass().getName().equals(className);
  }
}
