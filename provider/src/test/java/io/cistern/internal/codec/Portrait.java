package io.cistern.internal.codec;

import io.cistern.internal.codec.reflect.SerialReflection;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Date;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.concurrent.atomic.AtomicReference;

/** Puts into text all that tells two graphs apart: classes, values, order, traits and sharing. */
final class Portrait {
  private final IdentityHashMap<Object, Integer> numbers = new IdentityHashMap<>();
  private final StringBuilder text = new StringBuilder();

  static String of(Object root) throws IllegalAccessException {
    Portrait portrait = new Portrait();
    portrait.draw(root);
    return portrait.text.toString();
  }

  private void draw(Object value) throws IllegalAccessException {
    if (value == null) {
      text.append("null\n");
      return;
    } else if (hasIdentity(value)) {
      Integer number = numbers.putIfAbsent(value, numbers.size());
      if (number != null) {
        text.append("see ").append(number).append('\n');
        return;
      }
    }
    Class<?> type = value.getClass();
    text.append(type.getName()).append(" {\n");
    if (Proxy.isProxyClass(type)) {
      draw(Proxy.getInvocationHandler(value));
    } else if (type.isArray()) {
      for (int i = 0; i < Array.getLength(value); i++) {
        drawPart(Array.get(value, i), type.getComponentType());
      }
    } else if (value instanceof Collection<?> collection) {
      drawCollection(collection);
    } else if (value instanceof Map<?, ?> map) {
      drawMap(map);
    } else if (value instanceof AtomicReference<?> reference) {
      draw(reference.get());
    } else if (SerialReflection.isJdk(type) || value instanceof Enum) {
      text.append(textOf(value)).append('\n');
    }
    for (; !SerialReflection.isJdk(type); type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (!Modifier.isStatic(field.getModifiers())) {
          field.setAccessible(true);
          drawPart(field.get(value), field.getType());
        }
      }
    }
    text.append("}\n");
  }

  @SuppressWarnings("JavaUtilDate")
  private static String textOf(Object value) {
    String text = value instanceof Date date ? date.getTime() + " " + date : value.toString();
    return text.startsWith(value.getClass().getName() + "@") ? "" : text;
  }

  /** Small boxes come back from the JDK's cache, where Java serialization makes new ones. */
  private static boolean hasIdentity(Object value) {
    return !Scalars.isCachedBox(value) && !(value instanceof Character);
  }

  private void drawPart(Object value, Class<?> declared) throws IllegalAccessException {
    if (declared.isPrimitive()) {
      text.append(value).append('\n');
    } else {
      draw(value);
    }
  }

  private void drawCollection(Collection<?> collection) throws IllegalAccessException {
    List<Object> elements = new ArrayList<>(collection);
    if (collection instanceof SortedSet<?> sorted) {
      draw(sorted.comparator());
    } else if (collection instanceof Set && !(collection instanceof LinkedHashSet)) {
      elements.sort(Comparator.comparing(String::valueOf));
    }
    if (collection instanceof List) {
      text.append("admits null ").append(admitsNull(collection)).append('\n');
    }
    for (Object element : elements) {
      draw(element);
    }
  }

  private static boolean admitsNull(Collection<?> collection) {
    try {
      return collection.contains(null) || !collection.contains(null);
    } catch (NullPointerException e) {
      return false;
    }
  }

  private void drawMap(Map<?, ?> map) throws IllegalAccessException {
    List<Map.Entry<?, ?>> entries = new ArrayList<>(map.entrySet());
    if (map instanceof SortedMap<?, ?> sorted) {
      draw(sorted.comparator());
    } else if (!(map instanceof LinkedHashMap)) {
      entries.sort(Comparator.comparing(entry -> String.valueOf(entry.getKey())));
    } else if (entries.size() > 1) {
      // Moves the first entry to the end if the map is in access order.
      Object unused = map.get(entries.get(0).getKey());
      entries = new ArrayList<>(map.entrySet());
    }
    for (Map.Entry<?, ?> entry : entries) {
      draw(entry.getKey());
      draw(entry.getValue());
    }
  }
}
