package io.cistern.internal.engine.extent;

import static io.cistern.internal.engine.memory.Memory.NULL;

/**
 * The free runs, in a list per size class. Up to 2 KiB every size has a class of its own; above
 * that, each doubling has sixteen. A run too short to hold the list's references is left out, and
 * comes back when a neighbour is freed.
 */
final class FreeLists {
  private static final int GRAIN_SHIFT = 3;
  private static final int EXACT_SHIFT = 11;
  private static final int EXACT_CLASSES = 1 << (EXACT_SHIFT - GRAIN_SHIFT);
  private static final int STEP_SHIFT = 4;
  private static final int CLASSES = 512;

  private final Extents extents;
  private final long[] heads = new long[CLASSES];
  private final long[] classBytes = new long[CLASSES];
  private final int[] classRuns = new int[CLASSES];
  private final long[] occupied = new long[CLASSES / Long.SIZE];
  private long bytes;
  private long longBytes;
  private long runs;

  FreeLists(Extents extents) {
    this.extents = extents;
  }

  long bytes() {
    return bytes;
  }

  /** Returns the bytes in runs of 2 KiB and more. */
  long longBytes() {
    return longBytes;
  }

  long runs() {
    return runs;
  }

  void add(long run, int size) {
    if (size < Extents.MIN_LISTED_RUN) {
      return;
    }
    int sizeClass = classOf(size);
    long head = heads[sizeClass];
    // Only a class's head is tried for a size within it, and one that fitted must go on fitting.
    boolean second = sizeClass >= EXACT_CLASSES && head != NULL && extents.size(head) > size;
    long next = second ? extents.nextRun(head) : head;
    extents.setPreviousRun(run, second ? head : NULL);
    extents.setNextRun(run, next);
    if (next != NULL) {
      extents.setPreviousRun(next, run);
    }
    if (second) {
      extents.setNextRun(head, run);
    } else {
      heads[sizeClass] = run;
    }
    occupied[sizeClass >>> 6] |= 1L << sizeClass;
    count(sizeClass, size, 1);
  }

  void remove(long run, int size) {
    if (size < Extents.MIN_LISTED_RUN) {
      return;
    }
    int sizeClass = classOf(size);
    long previous = extents.previousRun(run);
    long next = extents.nextRun(run);
    if (next != NULL) {
      extents.setPreviousRun(next, previous);
    }
    if (previous != NULL) {
      extents.setNextRun(previous, next);
    } else {
      heads[sizeClass] = next;
      if (next == NULL) {
        occupied[sizeClass >>> 6] &= ~(1L << sizeClass);
      }
    }
    count(sizeClass, -size, -1);
  }

  private void count(int sizeClass, int size, int number) {
    classBytes[sizeClass] += size;
    classRuns[sizeClass] += number;
    bytes += size;
    longBytes += sizeClass >= EXACT_CLASSES ? size : 0;
    runs += number;
  }

  /** Returns one of the smallest runs of at least {@code size} bytes, or null. */
  long fitting(long size) {
    if (size > bytes) {
      return NULL;
    }
    int sizeClass = classOf(size);
    if (sizeClass >= CLASSES - 1) {
      return NULL;
    }
    long head = heads[sizeClass];
    if (head != NULL && extents.size(head) >= size) {
      return head;
    }
    long wanted = -1L << (sizeClass + 1);
    for (int word = (sizeClass + 1) >>> 6; word < occupied.length; word++, wanted = -1L) {
      long candidates = occupied[word] & wanted;
      if (candidates != 0) {
        return heads[word * Long.SIZE + Long.numberOfTrailingZeros(candidates)];
      }
    }
    return NULL;
  }

  /** Returns one of the largest runs, or null. */
  long largest() {
    int sizeClass = classBelow(CLASSES);
    return sizeClass < 0 ? NULL : heads[sizeClass];
  }

  /** Returns the run after this one in the order of falling size class, or null. */
  long after(long run) {
    long next = extents.nextRun(run);
    if (next != NULL) {
      return next;
    }
    int sizeClass = classBelow(classOf(extents.size(run)));
    return sizeClass < 0 ? NULL : heads[sizeClass];
  }

  /**
   * Returns at most how many runs, taken largest first and each made a link, carry {@code length}
   * bytes; or -1 if all of them do not.
   */
  long linksFor(long length) {
    long links = 0;
    for (int c = classBelow(CLASSES); c >= 0; c = classBelow(c)) {
      long carried = classBytes[c] - (long) classRuns[c] * Extents.LINK_BYTES;
      if (carried >= length) {
        return links + Math.min(classRuns[c], length / (floorOf(c) - Extents.LINK_BYTES) + 1);
      }
      length -= carried;
      links += classRuns[c];
    }
    return -1;
  }

  private int classBelow(int limit) {
    long wanted = -1L >>> -limit;
    for (int word = (limit - 1) >> 6; word >= 0; word--, wanted = -1L) {
      long candidates = occupied[word] & wanted;
      if (candidates != 0) {
        return word * Long.SIZE + Long.SIZE - 1 - Long.numberOfLeadingZeros(candidates);
      }
    }
    return -1;
  }

  private static int classOf(long size) {
    int doubling = Long.SIZE - 1 - Long.numberOfLeadingZeros(size);
    if (doubling < EXACT_SHIFT) {
      return (int) (size >>> GRAIN_SHIFT);
    }
    int step = (int) (size >>> (doubling - STEP_SHIFT)) & ((1 << STEP_SHIFT) - 1);
    return EXACT_CLASSES + ((doubling - EXACT_SHIFT) << STEP_SHIFT) + step;
  }

  private static long floorOf(int sizeClass) {
    if (sizeClass < EXACT_CLASSES) {
      return (long) sizeClass << GRAIN_SHIFT;
    }
    int above = sizeClass - EXACT_CLASSES;
    long steps = (1L << STEP_SHIFT) + (above & ((1 << STEP_SHIFT) - 1));
    return steps << ((above >>> STEP_SHIFT) + EXACT_SHIFT - STEP_SHIFT);
  }
}
