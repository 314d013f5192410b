package io.cistern.internal.engine.hot;

import io.cistern.internal.support.Keys;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A hash table of copies that is read without a lock, by linear probing. The tags are in an array
 * of their own, so a search for an absent key loads no copy.
 *
 * <p>A removed copy leaves its tag behind, so no change ever hides another copy from a reader, and
 * removing allocates nothing. When half the slots have a tag, the table is replaced by a new one.
 */
final class CopyIndex {
  /** The most that a table takes for each copy right after it is made. */
  static final int BYTES_PER_COPY = 48;

  private static final int BYTES_PER_SLOT = 8;
  private static final int SEED = new SplittableRandom().nextInt();
  private static final int GOLDEN_RATIO = 0x9E3779B9;

  private final int[] tags;
  private final @Nullable HotCopy[] copies;
  private final int shift;
  private int tagged;

  /** Creates a table with room for at least half as many copies again. */
  CopyIndex(int count) {
    int length = 2 * Integer.highestOneBit(3 * count);
    tags = new int[length];
    copies = new HotCopy[length];
    shift = Integer.numberOfLeadingZeros(length) + 1;
  }

  /** Returns a key's own hash, which is much cheaper than encoding it. */
  static int hashOf(Object key) {
    return key instanceof byte[] bytes ? Arrays.hashCode(bytes) : key.hashCode();
  }

  private static int tagOf(int hash) {
    return (hash ^ SEED) * GOLDEN_RATIO | 1;
  }

  /**
   * Returns the copy of an equal key of the same class, or null. Whether keys of different classes
   * match depends on their encodings too, so that is left to the pool.
   */
  @Nullable HotCopy find(Object key) {
    int tag = tagOf(hashOf(key));
    for (int slot = next(tag, tag >>> shift); slot >= 0; slot = next(tag, slot + 1)) {
      HotCopy copy = copies[slot];
      if (copy != null && copy.key.getClass() == key.getClass() && Keys.equal(key, copy.key)) {
        return copy;
      }
    }
    return null;
  }

  /** Returns the first slot that may have a copy with this hash, or -1. */
  int first(int hash) {
    return next(tagOf(hash), tagOf(hash) >>> shift);
  }

  /** Returns the next such slot, or -1. */
  int after(int slot, int hash) {
    return next(tagOf(hash), slot + 1);
  }

  private int next(int tag, int from) {
    for (int slot = from; ; slot++) {
      slot &= tags.length - 1;
      int found = tags[slot];
      if (found == tag) {
        return slot;
      } else if (found == 0) {
        return -1;
      }
    }
  }

  @Nullable HotCopy at(int slot) {
    return copies[slot];
  }

  /**
   * Returns this table, or a new one with its copies if it is too full or too large for so many.
   */
  CopyIndex fittedTo(int count, ToIntFunction<HotCopy> hash) {
    if (tagged < tags.length / 2 && heapBytes() <= 2L * count * BYTES_PER_COPY) {
      return this;
    }
    var fitted = new CopyIndex(count);
    for (HotCopy copy : copies) {
      if (copy != null) {
        fitted.add(copy, hash.applyAsInt(copy));
      }
    }
    return fitted;
  }

  void add(HotCopy copy, int hash) {
    int tag = tagOf(hash);
    int slot = tag >>> shift;
    while (copies[slot] != null) {
      slot = (slot + 1) & (tags.length - 1);
    }
    tagged += tags[slot] == 0 ? 1 : 0;
    copies[slot] = copy;
    tags[slot] = tag;
  }

  /** Removes a copy that is present. */
  void remove(HotCopy copy, int hash) {
    int slot = first(hash);
    while (copies[slot] != copy) {
      slot = after(slot, hash);
    }
    copies[slot] = null;
  }

  int length() {
    return tags.length;
  }

  long heapBytes() {
    return (long) tags.length * BYTES_PER_SLOT;
  }
}
