package io.cistern.internal.codec.heap;

import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.Buffer;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.RandomAccess;

/** Estimates the bytes that objects take in HotSpot's heap. */
final class HeapSizes {
  /** A heap under 32 GiB has compressed references, unless the collector is ZGC. */
  private static final int REFERENCE = Runtime.getRuntime().maxMemory() < 32L << 30 ? 4 : 8;

  /** The size of G1's regions. An array of more than half of one takes whole regions. */
  private static final long REGION =
      Math.max(
          1 << 20,
          Math.min(32 << 20, Long.highestOneBit(Runtime.getRuntime().maxMemory() / 1024 - 1)));

  private static final int OBJECT_HEADER = 12;
  private static final int ARRAY_HEADER = 16;

  /** An object with a few small fields, such as a {@code String} or a {@code LocalDate}. */
  private static final int SMALL_OBJECT = 24;

  /** A node of a hash table, a tree or a linked list, and its share of the table. */
  private static final int NODE = 16 + 6 * REFERENCE;

  private static final int DIGITS_IN_A_LONG = 18;

  private HeapSizes() {}

  static int ofField(Class<?> type) {
    return switch (type.isPrimitive() ? type.descriptorString().charAt(0) : 'L') {
      case 'Z', 'B' -> Byte.BYTES;
      case 'C', 'S' -> Short.BYTES;
      case 'I', 'F' -> Integer.BYTES;
      case 'J', 'D' -> Long.BYTES;
      default -> REFERENCE;
    };
  }

  static long ofObject(long fieldBytes) {
    return aligned(OBJECT_HEADER + fieldBytes);
  }

  static long ofArray(Object array) {
    return arrayOf((long) Array.getLength(array) * ofField(array.getClass().getComponentType()));
  }

  /**
   * Returns what one of the JDK's objects keeps in fields that cannot be read, leaving out the
   * elements of a container. It is zero for a class that is not known here.
   */
  static long ofInsides(Object value, boolean immutable) {
    if (value instanceof String text) {
      return arrayOf((long) text.length() * (isLatin1(text) ? 1 : 2));
    } else if (value instanceof BigDecimal number) {
      // Once printed it keeps its text, and has twice the size. This lies between the two.
      int digits = number.precision();
      return digits <= DIGITS_IN_A_LONG ? ARRAY_HEADER : 2 * SMALL_OBJECT + arrayOf(digits);
    } else if (value instanceof BigInteger number) {
      return arrayOf(number.bitLength() / Byte.SIZE + Integer.BYTES);
    } else if (value instanceof Collection<?> collection) {
      return ofCollection(collection, immutable);
    } else if (value instanceof Map<?, ?> map) {
      return immutable || map instanceof EnumMap
          ? arrayOf(4L * REFERENCE * map.size())
          : (map.size() + 1L) * NODE;
    } else if (value instanceof LocalDateTime || value instanceof OffsetTime) {
      return 2 * SMALL_OBJECT;
    } else if (value instanceof OffsetDateTime || value instanceof ZonedDateTime) {
      return 4 * SMALL_OBJECT;
    } else if (value instanceof ZoneId zone) {
      return SMALL_OBJECT + arrayOf(zone.getId().length());
    } else if (value instanceof URI uri) {
      // It keeps its text, and each of about four parts of it again.
      return 5 * (SMALL_OBJECT + ARRAY_HEADER) + 2L * uri.toString().length();
    } else if (value instanceof BitSet bits) {
      return arrayOf(bits.size() / Byte.SIZE);
    } else if (value instanceof Buffer buffer) {
      return arrayOf(buffer.capacity());
    }
    return value instanceof CharSequence text ? arrayOf(text.length()) : 0;
  }

  private static long ofCollection(Collection<?> collection, boolean immutable) {
    long size = collection.size();
    if (collection instanceof EnumSet || (immutable && size <= 2)) {
      return 0;
    } else if (collection instanceof RandomAccess
        || collection instanceof ArrayDeque
        || collection instanceof PriorityQueue) {
      return arrayOf(REFERENCE * size);
    }
    return immutable ? arrayOf(2L * REFERENCE * size) : (size + 2) * NODE;
  }

  private static boolean isLatin1(String text) {
    int bits = 0;
    for (int i = 0; i < text.length(); i++) {
      bits |= text.charAt(i);
    }
    return bits <= 0xFF;
  }

  private static long arrayOf(long contentBytes) {
    long bytes = aligned(ARRAY_HEADER + contentBytes);
    return bytes > REGION / 2 ? (bytes + REGION - 1) & -REGION : bytes;
  }

  private static long aligned(long bytes) {
    return (bytes + Long.BYTES - 1) & -Long.BYTES;
  }
}
