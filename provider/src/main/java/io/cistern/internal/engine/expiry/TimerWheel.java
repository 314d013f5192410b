package io.cistern.internal.engine.expiry;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Entries;

/**
 * The entries that have a deadline, in lists by how far off it is.
 *
 * <p>Times are numbers of base-64 digits. An entry's level is the highest digit in which its
 * deadline differs from the wheel's time, and its slot is that digit. When the time reaches a slot,
 * each entry in it is either due or filed again, lower down. A deadline may therefore be put off
 * without telling the wheel; bringing one forward means removing and adding the entry.
 *
 * <p>An entry that is due can be set aside in its cache's {@link Overdue} list, through the same
 * links. It still counts as in the wheel.
 *
 * <p>Not thread-safe, except for {@link #isDue}.
 */
public final class TimerWheel {
  /** One cache's entries that have been set aside, oldest first. */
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

  private final Entries entries;
  private final long[] heads = new long[LEVELS * SLOTS];
  private final long[] occupied = new long[LEVELS];
  private long time;
  private long size;
  private int overdueLists;

  /** No slot starts before this. */
  private volatile long earliest = Entries.NEVER;

  public TimerWheel(Entries entries) {
    this.entries = entries;
  }

  public long size() {
    return size;
  }

  /** Returns false if {@link #next} has nothing to give. */
  public boolean isDue(long now) {
    return earliest <= now;
  }

  /** Files an entry, to be looked at no sooner than {@code when}. */
  public void add(long entry, long when) {
    long due = Math.max(when, time);
    int level = (Long.SIZE - 1 - Long.numberOfLeadingZeros((due ^ time) | 1)) / DIGIT_BITS;
    int digit = (int) (due >>> (level * DIGIT_BITS)) & (SLOTS - 1);
    long head = heads[level * SLOTS + digit];
    entries.setPreviousTimer(entry, NULL);
    entries.setNextTimer(entry, head);
    if (head != NULL) {
      entries.setPreviousTimer(head, entry);
    }
    heads[level * SLOTS + digit] = entry;
    occupied[level] |= 1L << digit;
    size++;
    long start = startOf(level, digit);
    if (start < earliest) {
      earliest = start;
    }
  }

  /** Returns whether any entry is set aside. */
  public boolean hasOverdue() {
    return overdueLists > 0;
  }

  /** Moves an entry from its slot to the end of its cache's list. */
  public void setAside(long entry, Overdue overdue) {
    remove(entry, overdue);
    entries.setPreviousTimer(entry, overdue.last);
    entries.setNextTimer(entry, NULL);
    if (overdue.last == NULL) {
      overdue.first = entry;
      overdueLists++;
    } else {
      entries.setNextTimer(overdue.last, entry);
    }
    overdue.last = entry;
    size++;
  }

  /** Removes an entry from its slot or from its cache's list, wherever it is. */
  public void remove(long entry, Overdue overdue) {
    long previous = entries.previousTimer(entry);
    long next = entries.nextTimer(entry);
    if (overdue.last == entry) {
      overdue.last = previous;
    }
    if (next != NULL) {
      entries.setPreviousTimer(next, previous);
    }
    if (previous != NULL) {
      entries.setNextTimer(previous, next);
    } else if (overdue.first == entry) {
      overdue.first = next;
      overdueLists -= next == NULL ? 1 : 0;
    } else {
      int slot = slotHeadedBy(entry);
      heads[slot] = next;
      if (next == NULL) {
        occupied[slot / SLOTS] &= ~(1L << slot);
      }
    }
    size--;
  }

  /** Searches, which is cheaper over all than a slot number in every entry. */
  private int slotHeadedBy(long entry) {
    for (int level = 0; level < LEVELS; level++) {
      for (long digits = occupied[level]; digits != 0; digits &= digits - 1) {
        int slot = level * SLOTS + Long.numberOfTrailingZeros(digits);
        if (heads[slot] == entry) {
          return slot;
        }
      }
    }
    throw new IllegalStateException("No timer for the entry at " + entry);
  }

  /**
   * Returns an entry whose slot has been reached, or null. The caller removes it, and adds it again
   * if it is not yet due.
   */
  public long next(long now) {
    long first = NULL;
    long firstStart = Entries.NEVER;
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
