package io.cistern.internal.codec.reflect;

import com.sun.management.ThreadMXBean;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Scalars;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Limits the cost of decoding one untrusted value, in proportion to its length.
 *
 * <p><b>Hashing.</b> Sets that share their elements level after level take a few bytes each, and
 * twice as long to hash with each level. So an object has a <i>weight</i>: the size it would have
 * if every reference were expanded. {@link HashCosts} finds that for the built-in formats as they
 * are read, and {@link #weigh} for a Java stream, before any set gets to hash the object.
 *
 * <p><b>Memory.</b> Only a {@code readObject} knows which of its numbers is a length, so one huge
 * allocation cannot be prevented. The thread's allocation counter is checked to prevent a second.
 */
public final class DecodeBudget {
  /** Hashing this many bytes of small sets takes about a second. */
  private static final long BASE_WEIGHT = 1L << 27;

  private static final long BASE_STREAM_WEIGHT = 1L << 16;
  private static final long WEIGHT_PER_BYTE = 16;
  private static final long BASE_ALLOCATION = 64L << 20;
  private static final long ALLOCATION_PER_BYTE = 256;

  private static final ClassValue<Boolean> HASHES_PARTS =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          try {
            // An array's own hash is its identity, but its owner may look inside.
            return type.isArray() || type.getMethod("hashCode").getDeclaringClass() != Object.class;
          } catch (NoSuchMethodException e) {
            return true;
          }
        }
      };

  private static final class Meter {
    static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  }

  private final long length;
  private long weightLeft;
  private long allocatedAtStart = -1;
  private @Nullable IdentityHashMap<Object, Long> streamWeights;

  public DecodeBudget(int length) {
    this.length = length;
    weightLeft = BASE_WEIGHT + WEIGHT_PER_BYTE * length;
  }

  /** Returns whether hashing the object may hash what it holds. */
  static boolean hashesParts(Object object) {
    return HASHES_PARTS.get(object.getClass());
  }

  void spend(long weight) {
    weightLeft -= weight;
    if (weightLeft < 0) {
      throw tooHeavy();
    }
  }

  /** Call before and after a read hook. A virtual thread has no counter, and always passes. */
  public void checkAllocation() {
    long allocated = Meter.THREADS.getCurrentThreadAllocatedBytes();
    if (allocatedAtStart < 0) {
      allocatedAtStart = allocated;
    } else if (allocated - allocatedAtStart > BASE_ALLOCATION + ALLOCATION_PER_BYTE * length) {
      throw tooLarge();
    }
  }

  public static CodecException tooLarge() {
    return CodecException.damaged("they ask for far more memory than they could fill");
  }

  /** Weighs an object that a Java stream has just read. The unit is one object. */
  public void weigh(Object object) {
    if (Scalars.isScalar(object.getClass()) || !hashesParts(object)) {
      return;
    }
    long weight = 1;
    for (Object part : partsOf(object)) {
      spend(1);
      weight += weightOf(part);
      // The stream does not show its references, so each object's weight has a limit of its own.
      if (weight > BASE_STREAM_WEIGHT + WEIGHT_PER_BYTE * length) {
        throw tooHeavy();
      }
    }
    if (streamWeights == null) {
      streamWeights = new IdentityHashMap<>();
    }
    streamWeights.put(object, weight);
  }

  long weightOf(@Nullable Object object) {
    return streamWeights == null ? 1 : streamWeights.getOrDefault(object, 1L);
  }

  private static Iterable<? extends @Nullable Object> partsOf(Object object) {
    if (object instanceof Object[] array) {
      return Arrays.asList(array);
    } else if (object instanceof Optional<?> optional) {
      return optional.stream().toList();
    }
    List<@Nullable Object> parts = new ArrayList<>();
    Class<?> base = object.getClass();
    for (; !SerialReflection.isJdk(base); base = base.getSuperclass()) {
      addFields(base, object, parts);
    }
    // Only the JDK's collections are iterated, because any other might load itself lazily.
    if (base == Object.class || Modifier.isAbstract(base.getModifiers())) {
      return parts;
    } else if (object instanceof Collection<?> collection) {
      if (parts.isEmpty()) {
        return collection;
      }
      parts.addAll(collection);
    } else if (object instanceof Map<?, ?> map) {
      parts.addAll(map.keySet());
      parts.addAll(map.values());
    } else if (object instanceof Map.Entry<?, ?> entry) {
      parts.add(entry.getKey());
      parts.add(entry.getValue());
    }
    return parts;
  }

  private static void addFields(Class<?> level, Object owner, List<@Nullable Object> parts) {
    for (Field field : level.getDeclaredFields()) {
      boolean holdsObject =
          !field.getType().isPrimitive() && !Modifier.isStatic(field.getModifiers());
      if (holdsObject && field.trySetAccessible()) {
        try {
          parts.add(field.get(owner));
        } catch (IllegalAccessException e) {
          throw new LinkageError(field.toString(), e);
        }
      }
    }
  }

  private static CodecException tooHeavy() {
    return new CodecException(
        "Cannot deserialize the stored bytes: they refer to the same objects so often that hashing them might never end. Cache identifiers in place of the shared objects.");
  }
}
