package io.cistern.internal.codec.heap;

import io.cistern.internal.codec.reflect.SerialReflection;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * How the instances of one class lie on the heap.
 *
 * @param bytes what an instance takes by itself
 * @param references those of its fields that hold objects and can be read
 * @param closed whether other fields hold objects too: those of the JDK, or of a closed module
 */
record ClassShape(Mutability mutability, long bytes, List<Field> references, boolean closed) {
  static ClassShape of(Class<?> type) {
    Mutability mutability = Mutability.of(type);
    if (mutability == Mutability.CONSTANT || mutability == Mutability.NOT_DATA) {
      return new ClassShape(mutability, 0, List.of(), false);
    }
    long fieldBytes = 0;
    List<Field> references = new ArrayList<>();
    boolean closed = false;
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      for (Field field : level.getDeclaredFields()) {
        if (Modifier.isStatic(field.getModifiers())) {
          continue;
        }
        fieldBytes += HeapSizes.ofField(field.getType());
        boolean holdsObject = !field.getType().isPrimitive();
        if (holdsObject && !SerialReflection.isJdk(level) && field.trySetAccessible()) {
          references.add(field);
        } else {
          closed |= holdsObject;
        }
      }
    }
    // A record whose components cannot be read may hold anything.
    boolean unknown = closed && (type.isRecord() || mutability == Mutability.HIBERNATE_ENTRY);
    return new ClassShape(
        unknown ? Mutability.MUTABLE : mutability,
        HeapSizes.ofObject(fieldBytes),
        List.copyOf(references),
        closed);
  }

  /**
   * Passes on what an instance holds: in its fields, or as an array or one of the JDK's containers.
   */
  void forEachPart(Object value, Consumer<@Nullable Object> action) {
    try {
      for (Field field : references) {
        action.accept(field.get(value));
      }
    } catch (IllegalAccessException e) {
      throw new LinkageError("The field was made accessible", e);
    }
    if (value instanceof Object[] elements) {
      for (Object element : elements) {
        action.accept(element);
      }
    } else if (closed) {
      forEachContent(value, action);
    }
  }

  private static void forEachContent(Object container, Consumer<@Nullable Object> action) {
    if (container instanceof Collection<?> collection) {
      collection.forEach(action);
    } else if (container instanceof Map<?, ?> map) {
      map.forEach(
          (key, value) -> {
            action.accept(key);
            action.accept(value);
          });
    } else if (container instanceof Map.Entry<?, ?> entry) {
      action.accept(entry.getKey());
      action.accept(entry.getValue());
    } else if (container instanceof Optional<?> optional) {
      action.accept(optional.orElse(null));
    } else if (container instanceof AtomicReference<?> reference) {
      action.accept(reference.get());
    }
  }
}
