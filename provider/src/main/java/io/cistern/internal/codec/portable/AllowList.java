package io.cistern.internal.codec.portable;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.reflect.SerialReflection;
import io.cistern.internal.codec.standard.ClassPlanner;
import io.cistern.internal.hibernate.HibernateClasses;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The classes that bytes from outside the process may name. */
final class AllowList {
  /** The JDK's classes that only hold data: no URL, proxy, lambda, exception or reflection. */
  private static final Pattern JDK_VALUES =
      Pattern.compile(
          """
          java\\.lang\\.(Boolean|Byte|Character|Short|Integer|Long|Float|Double|Number|Enum|Object
              |String|StringBuilder|StringBuffer)
          | java\\.(math|time)\\..*
          | java\\.sql\\.(Date|Time|Timestamp)
          | java\\.util\\.(Vector|Stack|PriorityQueue|Hashtable|Properties|IdentityHashMap|BitSet
              |Calendar|GregorianCalendar|TimeZone|SimpleTimeZone|CollSer
              |(Collections|Comparators|AbstractMap|EnumSet)\\$.*)
          | java\\.util\\.concurrent\\.(Concurrent(SkipList(Map|Set)|Linked(Queue|Deque)|HashMap\\$.*)
              |CopyOnWriteArraySet|atomic\\.Atomic(Boolean|Integer|Long|Reference))
          | sun\\.util\\.calendar\\.ZoneInfo
          # A ConcurrentHashMap still writes the locks that it had in Java 7.
          | java\\.util\\.concurrent\\.locks\\.(ReentrantLock.*|Abstract(Queued|Ownable)Synchronizer)
          """,
          Pattern.COMMENTS);

  private static final Pattern FRAMEWORK_VALUES =
      Pattern.compile(
          """
          org\\.springframework\\.cache\\.(support\\.NullValue|interceptor\\.SimpleKey)
          | kotlin\\.collections\\.(Empty(List|Set|Map)|builders\\.Serialized(Collection|Map))
          """,
          Pattern.COMMENTS);

  private final List<String> prefixes;
  private final Set<Class<?>> keyClasses;

  /**
   * Allows the JDK's values, the frameworks', these packages with those below them, and the keys.
   */
  AllowList(List<String> packages, Set<Class<?>> keyClasses) {
    this.keyClasses = keyClasses;
    prefixes = packages.stream().map(name -> name + ".").toList();
  }

  /** Returns whether the user has said that the class's {@code equals} compares all its fields. */
  boolean isKeyClass(Class<?> type) {
    return keyClasses.contains(type);
  }

  static CodecException noProxies(@Nullable Class<?> proxy) {
    return new CodecException(
        proxy, "A shared cache holds no dynamic proxies. Cache the data that is behind it.");
  }

  void check(Class<?> type) {
    Class<?> element = type;
    while (element.isArray()) {
      element = element.getComponentType();
    }
    if (Proxy.isProxyClass(element)) {
      throw noProxies(element);
    } else if (!isAllowed(element)) {

      throw new CodecException(
          element,
          "The class %s is not allowed in a shared cache. %s"
              .formatted(element.getName(), cureFor(element)));
    }
  }

  /** Allowing a framework's package would let bytes from Redis make any of its classes. */
  private static String cureFor(Class<?> type) {
    if (HibernateClasses.isPartOfProxy(type)) {
      return "It stands for a lazy association. Load that with a fetch join, or cache a record of the data.";
    } else if (type.getName().contains(".JpaSort")) {
      return "It can carry SQL. Sort with Sort.by, or cache the page's content.";
    } else if (SerialReflection.isJdk(type) || type.getName().startsWith("org.springframework.")) {
      return "Cache plain data in its place, or give the cache a Serializer.";
    }
    return "Add its package, %s, to cistern.redis.allowed-packages on every node."
        .formatted(type.getPackageName());
  }

  private boolean isAllowed(Class<?> type) {
    String name = type.getName();
    if (prefixes.stream().anyMatch(name::startsWith) || isKeyClass(type)) {
      return true;
    } else if (SerialReflection.isJdk(type)) {
      // An interface has no instances; it turns up as the type of an array.
      return type.isPrimitive()
          || type.isInterface()
          || Enum.class.isAssignableFrom(type)
          || ClassPlanner.isBuiltIn(type)
          || JDK_VALUES.matcher(name).matches();
    }
    return FRAMEWORK_VALUES.matcher(name).matches()
        || SpringDataClasses.isData(type)
        || HibernateClasses.isCachedData(type);
  }
}
