package io.cistern.internal.codec.object;

import io.cistern.internal.codec.graph.PlainFields;
import io.cistern.internal.codec.graph.RefusingFormat;
import io.cistern.internal.codec.reflect.NonDataClasses;
import io.cistern.internal.codec.reflect.SerialReflection;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.AbstractCollection;
import java.util.AbstractList;
import java.util.AbstractMap;
import java.util.AbstractSequentialList;
import java.util.AbstractSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a class that is not {@code Serializable} is plain data, which a copy of all its
 * fields reproduces. Such a copy runs no constructor.
 *
 * <p>Transient fields are copied too. The class was not written for serialization, so nothing would
 * restore them, and the keyword was meant for some other tool, such as JPA or Jackson.
 */
public final class PlainClasses {
  /** The JDK's superclasses whose own fields, if any, may start at zero. */
  private static final Set<Class<?>> STATELESS =
      Set.of(
          Object.class,
          AbstractCollection.class,
          AbstractList.class,
          AbstractSequentialList.class,
          AbstractSet.class,
          AbstractMap.class);

  private PlainClasses() {}

  /** Returns null if the class is plain data. */
  public static <T> @Nullable RefusingFormat<T> refusalOf(Class<T> type, boolean portable) {
    String nonDataKind = NonDataClasses.kindOf(type);
    if (nonDataKind != null) {
      return RefusingFormat.notData(type, "is " + nonDataKind);
    } else if (SerialReflection.isJdk(type) || Modifier.isAbstract(type.getModifiers())) {
      return new RefusingFormat<>(
          type,
          "is not Serializable",
          "Use a serializable type in its place, mark its field transient in a Serializable class");
    }
    try {
      Class<?> level = type;
      for (; !SerialReflection.isJdk(level); level = level.getSuperclass()) {
        RefusingFormat<T> refusal = refusalFor(type, level, portable);
        if (refusal != null) {
          return refusal;
        }
      }
      return STATELESS.contains(level)
          ? null
          : RefusingFormat.notData(
              type, "extends " + level.getName() + ", whose fields are closed");
    } catch (LinkageError e) {
      return RefusingFormat.notData(type, "cannot be inspected (" + e + ")");
    }
  }

  private static <T> @Nullable RefusingFormat<T> refusalFor(
      Class<T> type, Class<?> level, boolean portable) {
    for (Method method : level.getDeclaredMethods()) {
      boolean finalizer = method.getName().equals("finalize") && method.getParameterCount() == 0;
      if (finalizer || Modifier.isNative(method.getModifiers())) {
        return RefusingFormat.notData(
            type, "has a finalizer or a native method, as a resource does");
      }
    }
    for (Field field : level.getDeclaredFields()) {
      if (Modifier.isStatic(field.getModifiers())) {
        continue;
      }
      if (!field.trySetAccessible()) {
        return new RefusingFormat<>(
            type,
            "is not Serializable, and its module keeps %s closed"
                .formatted(PlainFields.nameOf(field)),
            RefusingFormat.cureForClosed(field.getDeclaringClass()));
      } else if (portable && Modifier.isTransient(field.getModifiers())) {
        // It may hold a secret, or a hash code that is true only in this process.
        return new RefusingFormat<>(
            type,
            "is not Serializable, and its transient field %s may be neither lost nor sent to a shared cache"
                .formatted(field.getName()),
            "Make it Serializable to leave the field out, remove the keyword to keep it");
      }
    }
    return null;
  }
}
