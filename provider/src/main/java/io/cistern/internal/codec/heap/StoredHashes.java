package io.cistern.internal.codec.heap;

import io.cistern.internal.codec.reflect.SerialReflection;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/**
 * Finds the keys whose {@code hashCode} a later run cannot work out again. Such a key stores its
 * hash in a field, as Hibernate's do, and holds an enum or a class, whose hashes differ between
 * JVMs. Its entry could not be found and so not be updated, until some run happened on the old
 * hash.
 */
public final class StoredHashes {
  private static final int MAX_PARTS = 10_000;

  private final Map<Class<?>, ClassShape> shapes = new HashMap<>();
  private final Map<Class<?>, Boolean> storesHash = new HashMap<>();

  /** Returns whether a key that has just been decoded may carry a hash of another JVM's. */
  public boolean mayBeStale(Object key) {
    boolean hasField = false;
    boolean hasConstant = false;
    Deque<Object> pending = new ArrayDeque<>();
    int parts = 0;
    for (Object part = key; part != null && parts++ < MAX_PARTS; part = pending.poll()) {
      ClassShape shape = shapes.computeIfAbsent(part.getClass(), ClassShape::of);
      hasField |= storesHash.computeIfAbsent(part.getClass(), StoredHashes::hasHashField);
      hasConstant |= shape.mutability() == Mutability.CONSTANT;
      shape.forEachPart(
          part,
          each -> {
            if (each != null) {
              pending.add(each);
            }
          });
    }
    return hasField && hasConstant;
  }

  private static boolean hasHashField(Class<?> type) {
    for (Class<?> level = type;
        level != null && !SerialReflection.isJdk(level);
        level = level.getSuperclass()) {
      for (Field field : level.getDeclaredFields()) {
        if (field.getType() == int.class
            && (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0
            && field.getName().toLowerCase(Locale.ROOT).contains("hash")) {
          return true;
        }
      }
    }
    return false;
  }
}
