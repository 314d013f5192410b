package io.cistern.internal.codec.heap;

import io.cistern.internal.codec.reflect.SerialReflection;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;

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
}
