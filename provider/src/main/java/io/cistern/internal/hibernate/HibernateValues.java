package io.cistern.internal.hibernate;

import java.lang.reflect.Field;
import java.util.Optional;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * The values of Hibernate's that need more than a cache promises, known by the names of their
 * classes.
 *
 * <p>Under the read-write strategy a key holds either an <i>item</i>, which is a row, or a <i>soft
 * lock</i>, which stops a reader that loaded the old row from caching it. A lock must last for its
 * timeout, however full the pool. Hibernate leaves released locks behind and never removes them, so
 * after that it may be evicted. It never expires, because Hibernate compares the timeout with the
 * start of the reader's transaction, which may be any time ago. An item takes the place of a lock,
 * and so must not inherit the deadline that it finds.
 */
public final class HibernateValues {
  /** Hibernate has no setting for it, and counts it anew each time it writes the lock. */
  public static final long LOCK_TIMEOUT_MILLIS = 60_000;

  public static final String NO_ROOM_FOR_LOCK =
      "Hibernate locks each row that it changes, and a lock may not be evicted for a minute. Raise"
          + " the region's max-size or cistern.pool.size, or change many rows by one bulk statement.";

  private static final String READ_WRITE =
      "org.hibernate.cache.spi.support.AbstractReadWriteAccess$";
  private static final String LOCK = READ_WRITE + "SoftLockImpl";
  private static final String ITEM = READ_WRITE + "Item";
  private static final String REFERENCE = "org.hibernate.cache.spi.entry.ReferenceCacheEntryImpl";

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

  private HibernateValues() {}

  public static boolean isLock(@Nullable Object value) {
    return is(value, LOCK);
  }

  public static boolean isItem(Object value) {
    return is(value, ITEM);
  }

  /**
   * Returns the time at which a lock was released, or as of which an item's row is known to be
   * current. Returns zero for a lock that is still held, and if the time cannot be read.
   */
  static long timestampOf(Object lockOrItem) {
    Field field = TIMESTAMP.get(lockOrItem.getClass()).orElse(null);
    try {
      return field == null ? 0 : field.getLong(lockOrItem);
    } catch (IllegalAccessException e) {
      throw new LinkageError("The field was made accessible", e);
    }
  }

  /**
   * Returns the failure to store a value, with a better cure if a setting of Hibernate's is why.
   */
  public static CacheException explain(CacheException failure, String cache, Object value) {
    if (!is(isItem(value) ? contentOf(value) : value, REFERENCE)) {
      return failure;
    }
    return new CacheException(
        ("hibernate.cache.use_reference_entries caches live objects, which a by-value region cannot"
                + " hold. Turn it off, or set cistern.caches.%s.store-by-value=false.")
            .formatted(cache),
        failure);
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
