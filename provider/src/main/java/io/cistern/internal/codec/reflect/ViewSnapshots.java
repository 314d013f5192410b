package io.cistern.internal.codec.reflect;

import java.io.InvalidObjectException;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Modifier;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The JDK's collection views and map entries that are not serializable, such as a {@code subList}.
 * Each is replaced by an ordinary object with the same interface, contents and order.
 */
public final class ViewSnapshots {
  /** Serves as the {@code writeReplace} method of every view. */
  public static final MethodHandle REPLACE = replaceHandle();

  /** Inherits {@code Serializable}, but throws when it is written. */
  private static final String REVERSED_LINKED_LIST =
      "java.util.LinkedList$ReverseOrderLinkedListView";

  private ViewSnapshots() {}

  private static MethodHandle replaceHandle() {
    try {
      return MethodHandles.lookup()
          .findStatic(ViewSnapshots.class, "of", MethodType.methodType(Object.class, Object.class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("ViewSnapshots.of", e);
    }
  }

  public static boolean isView(Class<?> type) {
    if (type.getModule() != Object.class.getModule() || Modifier.isAbstract(type.getModifiers())) {
      return false;
    } else if (Serializable.class.isAssignableFrom(type)) {
      return type.getName().equals(REVERSED_LINKED_LIST);
    }
    // A public class, such as WeakHashMap, is a collection with a behaviour of its own.
    boolean container = Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type);
    return Map.Entry.class.isAssignableFrom(type)
        || (container && !Modifier.isPublic(type.getModifiers()));
  }

  @SuppressWarnings("JdkObsolete") // No other class is both a list and a deque, and admits null.
  public static Object of(Object view) throws InvalidObjectException {
    if (view instanceof Map.Entry<?, ?> entry) {
      return new AbstractMap.SimpleEntry<>(entry);
    } else if (view instanceof SortedMap<?, ?> map) {
      return new TreeMap<>(map);
    } else if (view instanceof Map<?, ?> map) {
      return new LinkedHashMap<>(map);
    } else if (view instanceof SortedSet<?> set) {
      return new TreeSet<>(set);
    } else if (view instanceof Set<?> set) {
      return ofSet(set);
    }
    return view instanceof Queue<?> queue
        ? new LinkedList<>(queue)
        : new ArrayList<>((Collection<?>) view);
  }

  private static Set<?> ofSet(Set<?> view) throws InvalidObjectException {
    List<@Nullable Object> elements = new ArrayList<>();
    for (Object element : view) {
      // An iterator may reuse its entry, or invalidate it on the next step.
      elements.add(
          element instanceof Map.Entry && isView(element.getClass()) ? of(element) : element);
    }
    Set<?> set = new LinkedHashSet<>(elements);
    if (set.size() != elements.size()) {
      throw new InvalidObjectException(view.getClass().getName() + " holds equal elements");
    }
    return set;
  }
}
