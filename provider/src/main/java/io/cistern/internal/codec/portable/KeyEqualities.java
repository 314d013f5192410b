package io.cistern.internal.codec.portable;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.FunctionFormat;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.object.ClassLayer;
import io.cistern.internal.codec.object.RecordFormat;
import io.cistern.internal.codec.reflect.SerialReflection;
import io.cistern.internal.hibernate.HibernateClasses;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Currency;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Knows which classes can be keys in a shared cache, and the {@link KeyEquality} of each. */
final class KeyEqualities {
  private static final String SIMPLE_KEY = "org.springframework.cache.interceptor.SimpleKey";

  /** Types with one encoding, besides java.time. URI is left out: its equals ignores some case. */
  private static final Set<Class<?>> VALUES =
      Set.of(
          BigInteger.class,
          BigDecimal.class,
          UUID.class,
          Currency.class,
          Locale.class,
          Date.class,
          OptionalInt.class,
          OptionalLong.class,
          OptionalDouble.class,
          boolean[].class,
          char[].class,
          short[].class,
          int[].class,
          long[].class,
          float[].class,
          double[].class);

  /** These equal a {@link Date} of the same instant. A timestamp does not. */
  private static final Set<String> SQL_DATES = Set.of("java.sql.Date", "java.sql.Time");

  private final ClassCatalog catalog;
  private final Map<Class<?>, KeyEquality> known = new ConcurrentHashMap<>();

  KeyEqualities(ClassCatalog catalog) {
    this.catalog = catalog;
  }

  KeyEquality of(Object key) {
    if (key instanceof Locale locale
        && !Locale.forLanguageTag(locale.toLanguageTag()).equals(locale)) {
      throw refusalOf(key, "has no language tag");
    }
    return of(key.getClass());
  }

  KeyEquality of(Class<?> type) {
    KeyEquality shape = known.get(type);
    if (shape == null) {
      shape = find(type);
      known.put(type, shape);
    }
    return shape;
  }

  private KeyEquality find(Class<?> type) {
    Format<?> format = catalog.planOf(type).format();
    if (format instanceof SerializerCodec) {
      if (!format.isCanonical()) {
        throw refusal(type, "has a registered serializer that is not canonical");
      }
      return new KeyEquality.OfValue();
    } else if (type.getName().equals(SIMPLE_KEY) || HibernateClasses.isKey(type)) {
      return ofFields(type);
    } else if (format instanceof RecordFormat<?> record
        && (catalog.isKeyClass(type) || hasImplicitEquals(type))) {
      return new KeyEquality.OfRecord(record, type.getRecordComponents());
    } else if (VALUES.contains(type)
        || (format instanceof FunctionFormat && type.getName().matches("java\\.(time|sql)\\..*"))) {
      return new KeyEquality.OfValue();
    }
    Class<?> data = catalog.isKeyClass(type) ? type : SpringDataClasses.comparedAs(type);
    if (data != null) {
      return new DataKeyClass(data, catalog.setters());
    } else if (DataKeyClass.ownerOfEquals(type) == Object.class) {
      throw refusal(type, "has no equals method");
    }
    String listIt =
        SerialReflection.isJdk(type)
            ? ""
            : ". If that method compares all the fields, add the class to cistern.redis.key-classes";
    throw refusal(type, "has an equals method that its bytes might not agree with" + listIt);
  }

  /** Refuses a key that could be written but not rebuilt, since its entry would be deleted. */
  private KeyEquality ofFields(Class<?> type) {
    List<Field> fields = fieldsOf(type);
    if (type.getName().equals(SIMPLE_KEY)) {
      return new KeyEquality.OfFields(type, fields, null);
    }
    boolean serializable =
        Serializable.class.isAssignableFrom(type)
            && fields.stream().noneMatch(field -> Modifier.isTransient(field.getModifiers()));
    ClassLayer layer = serializable ? ClassLayer.of(type, catalog.setters()) : null;
    if (layer == null) {
      throw refusal(type, "has fields that Cistern may not set");
    }
    return new KeyEquality.OfFields(type, fields, layer);
  }

  /** The compiler makes the method final, which one that is written by hand seldom is. */
  private static boolean hasImplicitEquals(Class<?> record) {
    try {
      return Modifier.isFinal(record.getMethod("equals", Object.class).getModifiers())
          && mayLinkEquals(record);
    } catch (NoSuchMethodException e) {
      return false;
    }
  }

  /**
   * Reflection cannot tell the compiler's method from a final one that is declared. But only the
   * compiler's has a call site that takes the record and an object, and the class file shows its
   * descriptor. A class whose file cannot be read is accepted.
   */
  private static boolean mayLinkEquals(Class<?> record) {
    String path = record.getName().replace('.', '/');
    try (InputStream file = record.getResourceAsStream("/" + path + ".class")) {
      if (file == null) {
        return true;
      }
      var constant = new ByteArrayOutputStream();
      new DataOutputStream(constant).writeUTF("(L" + path + ";Ljava/lang/Object;)Z");
      return new String(file.readAllBytes(), ISO_8859_1).contains(constant.toString(ISO_8859_1));
    } catch (IOException e) {
      return true;
    }
  }

  private static List<Field> fieldsOf(Class<?> type) {
    List<Field> fields =
        Arrays.stream(type.getDeclaredFields())
            .filter(field -> !Modifier.isStatic(field.getModifiers()) && !field.isSynthetic())
            .filter(field -> !field.getName().equals("hashCode"))
            .sorted(Comparator.comparing(Field::getName))
            .toList();
    if (!fields.stream().allMatch(Field::trySetAccessible)) {
      throw refusal(type, "is in a package that is not open to Cistern");
    }
    return fields;
  }

  /** Returns the one of several equal values that is written for them all. */
  @SuppressWarnings("JavaUtilDate")
  static Object normalize(Object value) {
    if (value instanceof float[] floats) {
      // Arrays.equals takes every NaN for the same one, whatever its bits.
      float[] copy = floats.clone();
      for (int i = 0; i < copy.length; i++) {
        copy[i] = Float.isNaN(copy[i]) ? Float.NaN : copy[i];
      }
      return copy;
    } else if (value instanceof double[] doubles) {
      return Arrays.stream(doubles).map(each -> Double.isNaN(each) ? Double.NaN : each).toArray();
    }
    return value instanceof Date date && SQL_DATES.contains(value.getClass().getName())
        ? new Date(date.getTime())
        : value;
  }

  /** A collection is decoded as a standard one of its kind, which must fit the declared type. */
  static void checkRebuildable(@Nullable Object value, Class<?> place) {
    Class<?> rebuilt =
        value instanceof List
            ? ArrayList.class
            : value instanceof Set
                ? LinkedHashSet.class
                : value instanceof Map ? LinkedHashMap.class : place;
    if (place.isInstance(value) && !place.isAssignableFrom(rebuilt)) {
      throw refusal(place, "is declared where only List, Set or Map can be");
    }
  }

  /** Converts a decoded date or array back to the declared type, which encoding dropped. */
  @SuppressWarnings("JavaUtilDate")
  static @Nullable Object fit(@Nullable Object value, Class<?> place)
      throws ReflectiveOperationException {
    if (value instanceof Date date && SQL_DATES.contains(place.getName())) {
      return place.getConstructor(long.class).newInstance(date.getTime());
    } else if (value instanceof Object[] array && place.isArray()) {
      return Arrays.copyOf(array, array.length, place.asSubclass(Object[].class));
    }
    return value;
  }

  static CodecException refusalOf(Object part, String why) {
    return refusal(part.getClass(), why);
  }

  static CodecException refusal(Class<?> type, String why) {
    return new CodecException(
        type,
        ("Equal keys of a shared cache must have the same bytes on every node, and %s %s. Build the"
                + " key from strings, numbers, enums, records and collections, or give the cache a"
                + " key serializer whose isCanonical returns true.")
            .formatted(type.getTypeName(), why));
  }
}
