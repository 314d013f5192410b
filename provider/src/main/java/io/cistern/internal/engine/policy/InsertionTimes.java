package io.cistern.internal.engine.policy;

import java.util.Arrays;
import java.util.function.LongSupplier;

/**
 * Notes now and then when the pool's count of insertions reached some number. That turns the stamp
 * of an extent into a time, though no entry stores one. Older notes are thinned out.
 */
final class InsertionTimes {
  private static final int NOTES = 256;
  private static final int NOTES_PER_TURNOVER = 64;

  private final LongSupplier clock;
  private final long[] counts = new long[NOTES];
  private final long[] times = new long[NOTES];
  private int size;
  private long nextCount;

  InsertionTimes(LongSupplier clock) {
    this.clock = clock;
  }

  /** Takes the count of insertions, and the number of entries in the pool. */
  void advance(long count, long entries) {
    if (count < nextCount) {
      return;
    } else if (size == NOTES) {
      size = 0;
      for (int i = 0; i < NOTES; i += i < NOTES / 2 ? 2 : 1) {
        counts[size] = counts[i];
        times[size++] = times[i];
      }
    }
    counts[size] = count;
    times[size++] = clock.getAsLong();
    nextCount = count + 1 + entries / NOTES_PER_TURNOVER;
  }

  /** Returns about how many milliseconds ago the count was this. */
  long millisSince(long count) {
    int found = Arrays.binarySearch(counts, 0, size, count);
    int before = Math.max(0, found < 0 ? -found - 2 : found);
    long time = times[before];
    if (before + 1 < size && count > counts[before]) {
      double part = (double) (count - counts[before]) / (counts[before + 1] - counts[before]);
      time += (long) (part * (times[before + 1] - time));
    }
    return clock.getAsLong() - time;
  }
}
