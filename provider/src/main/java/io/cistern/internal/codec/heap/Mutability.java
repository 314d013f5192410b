package io.cistern.internal.codec.heap;

import io.cistern.internal.codec.reflect.NonDataClasses;
import io.cistern.internal.hibernate.HibernateClasses;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.AbstractMap;
import java.util.Collections;
import java.util.Currency;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Whether the instances of a class can be changed, leaving aside the objects that they hold.
 *
 * <p>Classes match exactly, since a subclass of {@code BigDecimal} can have setters. An
 * unmodifiable wrapper is mutable, as it does not show what it wraps. So is a class with only final
 * fields that is no record, as frameworks set those by reflection.
 */
enum Mutability {
  /** Every decoding yields the same instance, so sharing changes nothing and takes no heap. */
  CONSTANT,

  IMMUTABLE,

  /**
   * One of Hibernate's entries. It is immutable, and so are the arrays that Hibernate made for it.
   */
  HIBERNATE_ENTRY,

  MUTABLE,

  /**
   * Mutable, and part of the running application rather than of the value, so it is not weighed.
   */
  NOT_DATA;

  private static final String SPRING_NULL = "org.springframework.cache.support.NullValue";

  private static final Set<Class<?>> JDK_VALUES =
      Set.of(
          String.class,
          Boolean.class,
          Character.class,
          Byte.class,
          Short.class,
          Integer.class,
          Long.class,
          Float.class,
          Double.class,
          BigInteger.class,
          BigDecimal.class,
          UUID.class,
          URI.class,
          Locale.class,
          Currency.class,
          Optional.class,
          OptionalInt.class,
          OptionalLong.class,
          OptionalDouble.class,
          AbstractMap.SimpleImmutableEntry.class,
          Duration.class,
          Instant.class,
          LocalDate.class,
          LocalDateTime.class,
          LocalTime.class,
          MonthDay.class,
          OffsetDateTime.class,
          OffsetTime.class,
          Period.class,
          Year.class,
          YearMonth.class,
          ZonedDateTime.class);

  private static final Set<Class<?>> JDK_CONTAINERS =
      Stream.<Object>of(
              List.of(),
              List.of(0),
              Set.of(),
              Set.of(0),
              Map.of(),
              Map.of(0, 0),
              Map.entry(0, 0),
              Collections.emptyList(),
              Collections.emptySet(),
              Collections.emptyMap(),
              Collections.singletonList(0),
              Collections.singleton(0),
              Collections.singletonMap(0, 0))
          .map(Object::getClass)
          .collect(Collectors.toUnmodifiableSet());

  static Mutability of(Class<?> type) {
    if (Enum.class.isAssignableFrom(type)
        || type == Class.class
        || type.getName().equals(SPRING_NULL)
        || HibernateClasses.isConstant(type)) {
      return CONSTANT;
    } else if (HibernateClasses.isUnchangingEntry(type)) {
      return HIBERNATE_ENTRY;
    } else if (type.isRecord()
        || JDK_VALUES.contains(type)
        || JDK_CONTAINERS.contains(type)
        || ZoneId.class.isAssignableFrom(type)) {
      return IMMUTABLE;
    }
    return type.isArray() || NonDataClasses.kindOf(type) == null ? MUTABLE : NOT_DATA;
  }

  boolean canChange() {
    return this == MUTABLE || this == NOT_DATA;
  }
}
