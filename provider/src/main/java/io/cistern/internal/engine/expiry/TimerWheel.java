package io.cistern.internal.engine.expiry;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.ExtentHeaders;

/**
 * The extents that hold an entry with a deadline, in lists by how far off it is.
 *
 * <p>Times are numbers of base-64 digits. An extent's level is the highest digit in which its
 * deadline differs from the wheel's time, and its slot is that digit. When the time reaches a slot,
 * each extent in it is either due or filed again, lower down. A deadline may therefore be put off
 * without telling the wheel; bringing one forward means removing and adding the extent.
 *
 * <p>An extent that is due can be set aside in its cache's {@link Overdue} list, through the same
 * links. It still counts as in the wheel.
 *
 * <p>Not thread-safe, except for {@link #isDue}.
 */
public final class TimerWheel {
  /** One cache's extents that have been set aside, oldest first. */
  public static final class Overdue {
    private long first;
    private long last;

    /** Returns the oldest, or null. */
    public long first() {
      return first;
    }
  }

  private static final int DIGIT_BITS = 6;
  private static final int SLOTS = 1 << DIGIT_BITS;
  private static final int LEVELS = 11;

  private final ExtentHeaders headers;
  private final long[] heads = new long[LEVELS * SLOTS];
  private final long[] occupied = new long[LEVELS];
  private long time;
  private long size;
  private int overdueLists;

  /** No slot starts before this. */
  private volatile long earliest = Deadlines.NEVER;

  public TimerWheel(ExtentHeaders headers) {
    this.headers = headers;
  }

  public long size() {
    return size;
  }

  /** Returns false if {@link #next} has nothing to give. */
  public boolean isDue(long now) {
    return earliest <= now;
  }

  /** Files an extent, to be looked at no sooner than {@code when}. */
  public void add(long extent, long when) {
    long due = Math.max(when, time);
    int level = (Long.SIZE - 1 - Long.numberOfLeadingZeros((due ^ time) | 1)) / DIGIT_BITS;
    int digit = (int) (due >>> (level * DIGIT_BITS)) & (SLOTS - 1);
    long head = heads[level * SLOTS + digit];
    headers.setPreviousTimer(extent, NULL);
    headers.setNextTimer(extent, head);
    if (head != NULL) {
      headers.setPreviousTimer(head, extent);
    }
    heads[level * SLOTS + digit] = extent;
    occupied[level] |= 1L << digit;
    size++;
    long start = startOf(level, digit);
    if (start < earliest) {
      earliest = start;
    }
  }

  /** Returns whether any extent is set aside. */
  public boolean hasOverdue() {
    return overdueLists > 0;
  }

  /** Moves an extent from its slot to the end of its cache's list. */
  public void setAside(long extent, Overdue overdue) {
    remove(extent, overdue);
    headers.setPreviousTimer(extent, overdue.last);
    headers.setNextTimer(extent, NULL);
    if (overdue.last == NULL) {
      overdue.first = extent;
      overdueLists++;
    } else {
      headers.setNextTimer(overdue.last, extent);
    }
    overdue.last = extent;
    size++;
  }

  /** Removes an extent from its slot or from its cache's list, wherever it is. */
  public void remove(long extent, Overdue overdue) {
    long previous = headers.previousTimer(extent);
    long next = headers.nextTimer(extent);
    if (overdue.last == extent) {
      overdue.last = previous;
    }
    if (next != NULL) {
      headers.setPreviousTimer(next, previous);
    }
    if (previous != NULL) {
      headers.setNextTimer(previous, next);
    } else if (overdue.first == extent) {
      overdue.first = next;
      overdueLists -= next == NULL ? 1 : 0;
    } else {
      int slot = slotHeadedBy(extent);
      heads[slot] = next;
      if (next == NULL) {
        occupied[slot / SLOTS] &= ~(1L << slot);
      }
    }
    size--;
  }

  /** Searches, which is cheaper over all than a slot number in every extent. */
  private int slotHeadedBy(long extent) {
    for (int level = 0; level < LEVELS; level++) {
      for (long digits = occupied[level]; digits != 0; digits &= digits - 1) {
        int slot = level * SLOTS + Long.numberOfTrailingZeros(digits);
        if (heads[slot] == extent) {
          return slot;
        }
      }
    }
    throw new IllegalStateException("No timer for the extent at " + extent);
  }

  /**
   * Returns an extent whose slot has been reached, or null. The caller removes it, and adds it
   * again if it is not yet due.
   */
  public long next(long now) {
    long first = NULL;
    long firstStart = Deadlines.NEVER;
    for (int level = 0; level < LEVELS; level++) {
      int digit = Long.numberOfTrailingZeros(occupied[level]);
      if (digit < SLOTS && startOf(level, digit) <= firstStart) {
        firstStart = startOf(level, digit);
        first = heads[level * SLOTS + digit];
      }
    }
    if (firstStart > now) {
      earliest = firstStart;
      time = Math.max(time, now);
      return NULL;
    }
    time = Math.max(time, firstStart);
    return first;
  }

  private long startOf(int level, int digit) {
    int shift = level * DIGIT_BITS;
    return (((time >>> shift) & -SLOTS) | digit) << shift;
  }
}
