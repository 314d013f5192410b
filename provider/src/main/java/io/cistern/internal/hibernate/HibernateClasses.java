package io.cistern.internal.hibernate;

import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The classes of Hibernate that the codec treats specially, recognized by name. */
public final class HibernateClasses {
  public static final String UNSHAREABLE_COLUMN_TYPE =
      "The result of a native query refers to this node's own column types, so it cannot be"
          + " shared. Give such queries a region that is not shared.";
  public static final String FOREIGN_COLUMN_TYPE =
      "they name a Hibernate type that another cache manager wrote";

  private static final Set<String> KEYS =
      Set.of(
          "org.hibernate.cache.internal.BasicCacheKeyImplementation",
          "org.hibernate.cache.internal.CacheKeyImplementation",
          "org.hibernate.cache.internal.NaturalIdCacheKey",
          "org.hibernate.cache.spi.QueryKey",
          "org.hibernate.query.internal.QueryParameterBindingsImpl$ParameterBindingsMementoImpl");

  private static final Set<String> PROXY_TYPES =
      Set.of(
          "org.hibernate.proxy.AbstractSerializableProxy",
          "org.hibernate.proxy.HibernateProxy",
          "org.hibernate.proxy.LazyInitializer",
          "org.hibernate.proxy.ProxyConfiguration");

  private static final Pattern CACHED_DATA =
      Pattern.compile(
          """
          org\\.hibernate\\.(cache\\.(spi\\.(entry\\.\\w+|QueryKey|support\\.AbstractReadWriteAccess\\$\\w+)
              |internal\\.(\\w*CacheKey\\w*|QueryResultsCacheImpl\\$CacheItem))
            | query\\.internal\\.QueryParameterBindingsImpl\\$ParameterBindingsMementoImpl
            | sql\\.results\\.jdbc\\.internal\\.CachedJdbcValuesMetadata
            | type\\.AnyType\\$ObjectTypeCacheEntry
            | bytecode\\.enhance\\.spi\\.LazyPropertyInitializer\\$1
            | property\\.access\\.internal\\.PropertyAccessStrategyBackRefImpl\\$1)
          """,
          Pattern.COMMENTS);

  private static final Set<String> UNCHANGING_ENTRIES =
      Set.of(
          "org.hibernate.cache.spi.entry.StandardCacheEntryImpl",
          "org.hibernate.cache.spi.entry.CollectionCacheEntry",
          "org.hibernate.cache.spi.support.AbstractReadWriteAccess$Item",
          "org.hibernate.cache.internal.QueryResultsCacheImpl$CacheItem",
          "org.hibernate.type.AnyType$ObjectTypeCacheEntry");

  private static final Set<String> PLACEHOLDERS =
      Set.of(
          "org.hibernate.bytecode.enhance.spi.LazyPropertyInitializer$1",
          "org.hibernate.property.access.internal.PropertyAccessStrategyBackRefImpl$1");

  /** The collections that an entity holds. The place of each is its number in portable bytes. */
  public static final List<String> COLLECTIONS =
      Stream.of("Bag", "IdentifierBag", "List", "Set", "SortedSet", "Map", "SortedMap")
          .map("org.hibernate.collection.spi.Persistent"::concat)
          .toList();

  private HibernateClasses() {}

  /**
   * Returns whether Hibernate never changes an instance once it is cached. It assembles entities,
   * collections and results from these into new arrays. A soft lock is not among them: Hibernate
   * changes it and puts it back.
   */
  public static boolean isUnchangingEntry(Class<?> type) {
    return UNCHANGING_ENTRIES.contains(type.getName());
  }

  /**
   * Returns whether a later run may read a class's instances. Query results never may, as their
   * timestamps are gone. Rows may only under a version, since a change of mapping shows in no
   * class.
   */
  public static boolean outlivesRun(Class<?> type, boolean versioned) {
    return !isCachedData(type) || (versioned && !type.getName().contains("Query"));
  }

  /** Returns whether Hibernate is creating a region on this thread. */
  public static boolean isCreatingRegion() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames.anyMatch(frame -> frame.getClassName().startsWith("org.hibernate.cache.")));
  }

  /** Returns whether every copy of an instance is that instance, as with a column's type. */
  public static boolean isConstant(Class<?> type) {
    return PLACEHOLDERS.contains(type.getName()) || isColumnType(type);
  }

  /** Returns whether the class is a key, or part of one, whose equality rests on its fields. */
  public static boolean isKey(Class<?> type) {
    return KEYS.contains(type.getName());
  }

  /** Returns whether Hibernate stores the class in its regions, so a shared cache must allow it. */
  public static boolean isCachedData(Class<?> type) {
    return CACHED_DATA.matcher(type.getName()).matches() || isColumnType(type);
  }

  public static boolean isGeneratedProxy(Class<?> type) {
    return type.getName().contains("$HibernateProxy");
  }

  public static boolean isPartOfProxy(Class<?> type) {
    return type.getName().startsWith("org.hibernate.proxy.") || isGeneratedProxy(type);
  }

  public static boolean isProxyType(Class<?> supertype) {
    return PROXY_TYPES.contains(supertype.getName());
  }

  public static boolean isSessionType(Class<?> supertype) {
    return supertype.getName().equals("org.hibernate.SessionFactory")
        || supertype.getName().equals("org.hibernate.SharedSessionContract");
  }

  /**
   * Returns whether the class is one of the column types that Hibernate puts into the cached result
   * of a native query. They claim to be serializable, but some hold a comparator or an attribute
   * converter that is not. They are immutable parts of the mapping, so copies may share them.
   */
  public static boolean isColumnType(Class<?> type) {
    try {
      return type.getName().startsWith("org.hibernate.type.")
          && Class.forName("org.hibernate.type.BasicType", false, type.getClassLoader())
              .isAssignableFrom(type);
    } catch (ClassNotFoundException | NoClassDefFoundError e) {
      return false;
    }
  }
}
