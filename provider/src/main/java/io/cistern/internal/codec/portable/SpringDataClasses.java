package io.cistern.internal.codec.portable;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The types of Spring Data that describe a page of results, recognized by name. */
final class SpringDataClasses {
  private static final String DOMAIN = "org.springframework.data.domain.";
  private static final String SORT = DOMAIN + "Sort";

  /** Has one instance, no fields and no {@code equals}. */
  private static final String UNLIMITED = DOMAIN + "Limit$Unlimited";

  /** The {@code equals} of each compares all its fields. */
  private static final Set<String> KEYS =
      inDomain(
          "PageRequest",
          "Unpaged",
          "Sort",
          "Sort$Order",
          "Limit$Limited",
          "Limit$Unlimited",
          "OffsetScrollPosition",
          "KeysetScrollPosition");

  /** These only hold data too. {@code JpaSort} is left out, since it can carry a piece of SQL. */
  private static final Set<String> OTHER_DATA =
      inDomain(
          "PageImpl",
          "SliceImpl",
          "Chunk",
          "AbstractPageRequest",
          "Sort$Direction",
          "Sort$NullHandling",
          "ScrollPosition$Direction");

  private SpringDataClasses() {}

  private static Set<String> inDomain(String... names) {
    return Stream.of(names).map(DOMAIN::concat).collect(Collectors.toUnmodifiableSet());
  }

  static boolean isData(Class<?> type) {
    return KEYS.contains(type.getName()) || OTHER_DATA.contains(type.getName());
  }

  /**
   * Returns the class whose fields decide whether two keys of this one are equal, or null if it is
   * none of Spring Data's. A {@code JpaSort}, for one, equals a plain {@code Sort}.
   */
  static @Nullable Class<?> comparedAs(Class<?> type) {
    Class<?> owner = type.getName().equals(UNLIMITED) ? type : DataKeyClass.ownerOfEquals(type);
    boolean equalsItsSubclasses = owner.getName().startsWith(SORT);
    return KEYS.contains(owner.getName()) && (owner == type || equalsItsSubclasses) ? owner : null;
  }

  /** Returns the instance of a class that has only one, or null for any other class. */
  static @Nullable Object onlyInstanceOf(Class<?> type) throws ReflectiveOperationException {
    return type.getName().equals(UNLIMITED)
        ? type.getDeclaringClass().getMethod("unlimited").invoke(null)
        : null;
  }

  /** Returns the orders that a sort's {@code equals} sees, or null for any other key. */
  static @Nullable List<Object> ordersOf(Class<?> comparedAs, Object key) {
    if (!comparedAs.getName().equals(SORT)) {
      return null;
    }
    List<Object> orders = new ArrayList<>();
    ((Iterable<?>) key).forEach(orders::add);
    return orders;
  }
}
