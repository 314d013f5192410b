package io.cistern.internal.codec.reflect;

import io.cistern.internal.codec.Scalars;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Finds the way from a value to an object inside it, for an error message.
 *
 * <p>Searching only after a failure keeps encoding fast, and works as well for the parts that Java
 * serialization wrote. Transient fields are followed only if nothing else leads there, since a
 * {@code writeObject} may have written them.
 */
public final class FieldPath {
  private static final int MAX_OBJECTS = 1_000_000;
  private static final int MAX_KEY_LENGTH = 40;

  private record Step(@Nullable Step parent, String label, Object target) {}

  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  private final Queue<Step> steps = new ArrayDeque<>();
  private final Queue<Step> transientSteps = new ArrayDeque<>();

  private FieldPath() {}

  /** Returns a path such as {@code Order.lines[2].product}. */
  public static String between(Object root, Object target) {
    Class<?> type = root.getClass();
    boolean named = !type.isArray() && !type.isAnonymousClass() && !SerialReflection.isJdk(type);
    String name = type.getName();
    String label =
        named ? name.substring(Math.max(name.lastIndexOf('.'), name.lastIndexOf('$')) + 1) : "root";
    Step found = new FieldPath().search(new Step(null, label, root), target);
    if (found == null) {
      return "a place in " + label + " that only its serialization methods reach";
    }
    Deque<String> labels = new ArrayDeque<>();
    for (Step step = found; step != null; step = step.parent()) {
      labels.addFirst(step.label());
    }
    return String.join("", labels);
  }

  private @Nullable Step search(Step first, Object target) {
    Step step = first;
    while (step != null && seen.size() < MAX_OBJECTS) {
      if (step.target() == target) {
        return step;
      }
      if (seen.add(step.target())) {
        expand(step);
      }
      step = steps.isEmpty() ? transientSteps.poll() : steps.poll();
    }
    return null;
  }

  private void expand(Step from) {
    Object object = from.target();
    if (object instanceof Optional<?> optional) {
      add(steps, from, ".get()", optional.orElse(null));
    } else if (object instanceof AtomicReference<?> reference) {
      add(steps, from, ".get()", reference.get());
    } else if (object instanceof Object[] array) {
      addElements(from, array);
    } else {
      try {
        addFields(from);
        addContents(from);
      } catch (IllegalAccessException | RuntimeException ignored) {
        // An object that will not show its contents must not hide the error being reported.
      }
    }
  }

  private void addFields(Step from) throws IllegalAccessException {
    Class<?> type = from.target().getClass();
    for (; !SerialReflection.isJdk(type); type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        int modifiers = field.getModifiers();
        if (!Modifier.isStatic(modifiers) && field.trySetAccessible()) {
          boolean skipped =
              Modifier.isTransient(modifiers)
                  || (from.target() instanceof Serializable
                      && !Serializable.class.isAssignableFrom(type));
          Object value = field.get(from.target());
          add(skipped ? transientSteps : steps, from, "." + field.getName(), value);
        }
      }
    }
  }

  /** Iterates only the JDK's collections, because any other might load itself lazily. */
  private void addContents(Step from) {
    Class<?> base = from.target().getClass();
    while (!SerialReflection.isJdk(base)) {
      base = base.getSuperclass();
    }
    if (!Serializable.class.isAssignableFrom(base) && !ViewSnapshots.isView(base)) {
      return;
    }
    if (from.target() instanceof Collection<?> collection) {
      addElements(from, collection.toArray());
    } else if (from.target() instanceof Map.Entry<?, ?> entry) {
      add(steps, from, ".getKey()", entry.getKey());
      add(steps, from, ".getValue()", entry.getValue());
    } else if (from.target() instanceof Map<?, ?> map) {
      int index = 0;
      for (Map.Entry<?, ?> entry : map.entrySet()) {
        add(steps, from, ".keySet()[" + index + "]", entry.getKey());
        add(steps, from, valueLabel(entry.getKey(), index++), entry.getValue());
      }
    }
  }

  private static String valueLabel(@Nullable Object key, int index) {
    return key instanceof String name && name.length() <= MAX_KEY_LENGTH
        ? "[\"" + name + "\"]"
        : ".values()[" + index + "]";
  }

  private void addElements(Step from, Object[] elements) {
    for (int i = 0; i < elements.length; i++) {
      add(steps, from, "[" + i + "]", elements[i]);
    }
  }

  private static void add(Queue<Step> queue, Step from, String label, @Nullable Object target) {
    if (target != null && !Scalars.isScalar(target.getClass())) {
      queue.add(new Step(from, label, target));
    }
  }
}
