package io.cistern.internal.engine.memory;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;

/** Reads arrays eight bytes at a time, in the byte order of {@link Memory}. */
public final class ArrayWords {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private ArrayWords() {}

  private static long at(byte[] bytes, int offset) {
    return (long) LONGS.get(bytes, offset);
  }

  /** Returns the first one to eight bytes of an array. */
  private static long first(byte[] bytes, int length) {
    if (bytes.length >= Long.BYTES) {
      return at(bytes, 0) & (-1L >>> -(length * Byte.SIZE));
    }
    long word = 0;
    for (int i = length - 1; i >= 0; i--) {
      word = word << Byte.SIZE | Byte.toUnsignedLong(bytes[i]);
    }
    return word;
  }

  /** Returns whether the bytes at an offset in a chunk equal those in an array. */
  public static boolean match(
      MappedByteBuffer chunk, int start, byte[] bytes, int offset, int length) {
    if (length < Long.BYTES) {
      for (int i = 0; i < length; i++) {
        if (chunk.get(start + i) != bytes[offset + i]) {
          return false;
        }
      }
      return true;
    }
    int last = length - Long.BYTES;
    for (int i = 0; i < last; i += Long.BYTES) {
      if (chunk.getLong(start + i) != at(bytes, offset + i)) {
        return false;
      }
    }
    return chunk.getLong(start + last) == at(bytes, offset + last);
  }

  /** Returns whether a key ends at an offset, which is at least eight bytes into its chunk. */
  public static boolean matchBefore(MappedByteBuffer chunk, int end, byte[] key, int length) {
    return (length > 0 && length <= Long.BYTES)
        ? (chunk.getLong(end - Long.BYTES) >>> -(length * Byte.SIZE)) == first(key, length)
        : match(chunk, end - length, key, 0, length);
  }
}
