package io.cistern.internal.codec.portable;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.graph.SerialField;
import io.cistern.internal.codec.reflect.FieldSetters;
import io.cistern.internal.codec.reflect.Fingerprint;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A class of keys whose {@code equals} compares all their fields, the inherited ones too, and
 * arrays by their elements. Transient fields are left out, as Lombok leaves them out.
 */
final class DataKeyClass implements KeyEquality {
  private final Class<?> type;
  private final List<Field> fields = new ArrayList<>();
  private final List<SerialField> accessors = new ArrayList<>();
  private final boolean hasTransientField;
  private final Constructor<?> constructor;
  private final long fingerprint;

  /** Throws a {@link CodecException} if the class's keys could not be taken apart and rebuilt. */
  DataKeyClass(Class<?> type, FieldSetters setters) {
    this.type = type;
    Class<?> level = type;
    for (; !SerialReflection.isJdk(level); level = level.getSuperclass()) {
      fields.addAll(
          0,
          Stream.of(level.getDeclaredFields())
              .filter(field -> !Modifier.isStatic(field.getModifiers()) && !field.isSynthetic())
              .sorted(Comparator.comparing(Field::getName))
              .toList());
    }
    if (level != Object.class) {
      throw KeyEqualities.refusal(type, "extends " + level.getName() + ", whose fields are closed");
    }
    hasTransientField = fields.removeIf(field -> Modifier.isTransient(field.getModifiers()));
    fields.forEach(field -> accessors.add(accessorOf(type, field, setters)));
    constructor = SerialReflection.bareConstructor(type);
    fingerprint =
        Fingerprint.of(
            fields.stream()
                .map(field -> field.getName() + ":" + field.getGenericType().getTypeName())
                .collect(Collectors.joining(" ")));
  }

  private static SerialField accessorOf(Class<?> type, Field field, FieldSetters setters) {
    if (!field.trySetAccessible()) {
      throw KeyEqualities.refusal(type, "is in a package that is not open to Cistern");
    }
    try {
      return SerialField.of(
          field.getName(),
          field.getType(),
          MethodHandles.lookup().unreflectGetter(field),
          setters.of(field));
    } catch (IllegalAccessException e) {
      throw KeyEqualities.refusal(type, "has fields that Cistern may not set");
    }
  }

  /** Returns the class that declares the {@code equals} of this one. */
  static Class<?> ownerOfEquals(Class<?> type) {
    try {
      return type.getMethod("equals", Object.class).getDeclaringClass();
    } catch (NoSuchMethodException e) {
      return Object.class; // Only an interface lacks the method.
    }
  }

  Class<?> type() {
    return type;
  }

  /** Returns a number that changes with the names and types of the fields, and nothing else. */
  long fingerprint() {
    return fingerprint;
  }

  @Nullable Object[] takeApart(Object key) throws IOException, ReflectiveOperationException {
    List<Object> orders = SpringDataClasses.ordersOf(type, key);
    if (orders != null) {
      return new Object[] {orders};
    }
    @Nullable Object[] parts = new Object[fields.size()];
    for (int i = 0; i < parts.length; i++) {
      parts[i] = accessors.get(i).get(key);
      KeyEqualities.checkRebuildable(parts[i], fields.get(i).getType());
    }
    // If equals looked at a field that is left out, different keys would share an entry.
    if (hasTransientField && !key.equals(assemble(Arrays.asList(parts)))) {
      throw KeyEqualities.refusal(type, "has an equals method that depends on a transient field");
    }
    return parts;
  }

  Object assemble(List<@Nullable Object> parts) throws IOException, ReflectiveOperationException {
    if (parts.size() != fields.size()) {
      throw CodecException.anotherVersion(type);
    }
    Object only = SpringDataClasses.onlyInstanceOf(type);
    Object key = only == null ? SerialReflection.instantiate(constructor) : only;
    for (int i = 0; i < parts.size(); i++) {
      accessors.get(i).set(key, KeyEqualities.fit(parts.get(i), fields.get(i).getType()));
    }
    return key;
  }
}
