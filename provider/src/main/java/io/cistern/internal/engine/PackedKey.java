package io.cistern.internal.engine;

import io.cistern.internal.engine.memory.Words;

/**
 * A key of one to seven bytes in a {@code long}, which needs no buffer.
 *
 * <pre>
 * | 0-55 the bytes, the first lowest, then zeros | 56-63 their number |
 * </pre>
 */
final class PackedKey {
  private static final int LENGTH_SHIFT = Long.SIZE - Byte.SIZE;

  private PackedKey() {}

  static boolean holds(int length) {
    return length > 0 && length < Long.BYTES;
  }

  static long of(byte[] bytes, int length) {
    return (long) length << LENGTH_SHIFT | Words.first(bytes, length);
  }

  static int length(long key) {
    return (int) (key >>> LENGTH_SHIFT);
  }

  /** Returns whether the last bytes of a word are the key's. */
  static boolean ends(long word, long key) {
    int unused = -(length(key) * Byte.SIZE);
    return word >>> unused << unused == key << unused;
  }
}
