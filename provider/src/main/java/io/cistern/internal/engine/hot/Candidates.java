package io.cistern.internal.engine.hot;

import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Finds the keys that are read from the pool again and again, by counting a sample of the reads.
 *
 * <p>A key has a bucket of four slots, which finds its frequent keys as Misra and Gries do: a read
 * adds one to its key's count, or takes a free slot, or else takes one from all four. A key wins
 * with a count of six. Where many more keys are read than there are slots, and all about equally,
 * none ever does; nor does a key that a scan reads once.
 *
 * <p>Making a copy costs a few times what decoding does, and may come to nothing. So a key that has
 * won must first work off a debt of about {@value #REST} reads before it counts again. That bounds
 * the waste on values that keep changing, cannot be shared, or find no room.
 *
 * <p>No lock guards the slots. A lost or torn update only changes when a copy is made.
 *
 * <pre>
 * slot  | 0-31 the clock when the count began | 32-39 count, or debt | 40-63 tag of the key |
 * </pre>
 */
final class Candidates {
  private static final int WAYS = 4;
  private static final int WINNING_COUNT = 6;
  private static final int REST = 128;

  /** One read in so many is counted. It is never every read, or keys read in turn would cancel. */
  private static final int SMALL_ONE_IN = 8;

  private static final int LARGE_ONE_IN = 2;

  /** Beside the decoding of a value of this length, counting costs next to nothing. */
  private static final int LARGE = 4096;

  private static final int BUDGET_PER_SLOT = 512;
  private static final int MAX_SLOTS = 1 << 17;
  private static final int COUNT_SHIFT = 32;
  private static final int TAG_SHIFT = 40;

  private final int size;

  /** Made at the first read of a value that could be shared. */
  private long @Nullable [] slots;

  /** For tests: whether every read is counted and wins. */
  boolean eager;

  Candidates(long budget) {
    long wanted = Math.max(WAYS, Math.min(MAX_SLOTS, budget / BUDGET_PER_SLOT));
    size = budget == 0 ? 0 : Integer.highestOneBit((int) wanted);
  }

  private static int oneIn(int length) {
    return length < LARGE ? SMALL_ONE_IN : LARGE_ONE_IN;
  }

  boolean samples(int length) {
    return size > 0
        && (eager || (ThreadLocalRandom.current().nextInt() & (oneIn(length) - 1)) == 0);
  }

  /** Counts a read. Returns the clock when the key's count began if it has won, or else -1. */
  long count(int hash, int length, int clock) {
    if (eager) {
      return Integer.toUnsignedLong(clock);
    }
    long[] table = slots;
    if (table == null) {
      table = new long[size];
      slots = table;
    }
    int bucket = hash & (size - WAYS);
    int tag = hash >>> Byte.SIZE;
    int free = -1;
    for (int at = bucket; at < bucket + WAYS; at++) {
      long slot = table[at];
      int count = countOf(slot);
      if (count == 0) {
        free = at;
      } else if (slot >>> TAG_SHIFT == tag) {
        boolean won = count + 1 >= WINNING_COUNT;
        table[at] = withCount(slot, won ? -REST / oneIn(length) : count + 1);
        return won ? Integer.toUnsignedLong((int) slot) : -1;
      }
    }
    if (free >= 0) {
      table[free] = withCount((long) tag << TAG_SHIFT | Integer.toUnsignedLong(clock), 1);
      return -1;
    }
    for (int at = bucket; at < bucket + WAYS; at++) {
      long slot = table[at];
      table[at] = withCount(slot, countOf(slot) - Integer.signum(countOf(slot)));
    }
    return -1;
  }

  private static int countOf(long slot) {
    return (byte) (slot >>> COUNT_SHIFT);
  }

  private static long withCount(long slot, int count) {
    return (slot & ~(0xFFL << COUNT_SHIFT)) | (count & 0xFFL) << COUNT_SHIFT;
  }

  long heapBytes() {
    return slots == null ? 0 : maxHeapBytes();
  }

  long maxHeapBytes() {
    return (long) size * Long.BYTES;
  }
}
