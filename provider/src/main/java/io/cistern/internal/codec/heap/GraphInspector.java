package io.cistern.internal.codec.heap;

import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a decoded value can be shared between callers, and estimates its size.
 *
 * <p>It looks at the objects that decoding has made, not at declared types or at the bytes. A
 * record's constructor, a {@code readResolve} or a serializer can turn an immutable list into an
 * {@code ArrayList}, and the other way round.
 *
 * <p>It remembers the classes that it has met, so it should not outlive its cache manager.
 */
public final class GraphInspector {
  /** In place of a size: the value is too large, could be changed, or cannot be inspected. */
  public static final long UNFIT = -1;

  private final Map<Class<?>, ClassShape> shapes = new ConcurrentHashMap<>();

  /** Returns false if a value's own class shows that it can be changed. */
  public boolean mayBeImmutable(Object value) {
    return !shapeOf(value.getClass()).mutability().canChange();
  }

  /**
   * Returns the estimated heap that a value and all that it holds take, or {@link #UNFIT}. No other
   * thread may have the value yet.
   */
  public long weigh(Object value, boolean mustBeImmutable, long limit) {
    try {
      return new Walk(mustBeImmutable).weigh(value, limit);
    } catch (RuntimeException e) {
      return UNFIT; // A lazy collection, for one, throws when it is asked for its size.
    }
  }

  private ClassShape shapeOf(Class<?> type) {
    ClassShape shape = shapes.get(type);
    if (shape == null) {
      shape = ClassShape.of(type);
      shapes.put(type, shape);
    }
    return shape;
  }

  /** One pass over a graph. It does not recurse into the application's objects, however deep. */
  private final class Walk {
    private final boolean mustBeImmutable;
    private final Deque<Object> pending = new ArrayDeque<>();
    private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    private long bytes;

    Walk(boolean mustBeImmutable) {
      this.mustBeImmutable = mustBeImmutable;
    }

    long weigh(Object root, long limit) {
      for (Object value = root; value != null; value = pending.poll()) {
        ClassShape shape = shapeOf(value.getClass());
        if (mustBeImmutable && shape.mutability().canChange()) {
          return UNFIT;
        } else if (seen.add(value)) {
          visit(value, shape);
        }
        if (bytes > limit) {
          return UNFIT;
        }
      }
      return bytes;
    }

    private void visit(Object value, ClassShape shape) {
      if (value.getClass().isArray()) {
        bytes += HeapSizes.ofArray(value);
      } else {
        bytes +=
            shape.bytes()
                + (shape.closed()
                    ? HeapSizes.ofInsides(value, !shape.mutability().canChange())
                    : 0);
      }
      if (shape.mutability() == Mutability.HIBERNATE_ENTRY) {
        shape.forEachPart(value, part -> addOwnedByHibernate(part, /* mayBeList= */ true));
      } else {
        shape.forEachPart(value, this::add);
      }
    }

    /**
     * Looks through the list of a query's rows, and the arrays of a row, an embeddable or a
     * collection. Hibernate only reads those. What they hold may reach an entity as it is, so it
     * must be immutable by itself.
     */
    private void addOwnedByHibernate(@Nullable Object part, boolean mayBeList) {
      Class<?> type = part == null ? null : part.getClass();
      boolean owned =
          type == Object[].class
              || type == Serializable[].class
              || (mayBeList && type == ArrayList.class);
      if (part == null || !owned) {
        add(part);
      } else if (seen.add(part)) {
        Object[] elements = part instanceof Collection<?> rows ? rows.toArray() : (Object[]) part;
        bytes += HeapSizes.ofArray(elements);
        for (Object element : elements) {
          addOwnedByHibernate(element, /* mayBeList= */ false);
        }
      }
    }

    private void add(@Nullable Object part) {
      if (part != null) {
        pending.push(part);
      }
    }
  }
}
