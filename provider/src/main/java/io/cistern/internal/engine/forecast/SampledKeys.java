package io.cistern.internal.engine.forecast;

import java.util.Arrays;

/**
 * The keys that the forecast follows: a hash table of rows of longs, in pages that are allocated as
 * they are needed. A row is a number from 1 up, and has two words for each {@link MiniaturePool}.
 * Only {@link #find} and {@link #get} may be called without the forecaster's lock.
 */
final class SampledKeys {
  static final int NONE = 0;

  /** The cache's serial number above the key's hash, or zero in a free row. */
  static final int KEY = 0;

  /** The earliest deadline, if one more hit would change nothing in any miniature; or else zero. */
  static final int SETTLED_UNTIL = 1;

  /** The milliseconds that the last put gave the entry, or {@link Long#MAX_VALUE}. */
  static final int LIFETIME = 2;

  /**
   * The entry's bytes in the upper half, then 16 bits of the next row, 8 of its group, and a flag.
   */
  private static final int FIELDS = 3;

  static final int FIRST_OF_MINIATURES = 4;

  private static final int PAGE_ROWS = 256;

  /** More rows mean a higher sampling rate, and so slower inserts. */
  private static final int PAGES = 32;

  private static final int BUCKET_BITS = 14;
  private static final int BUCKETS = 1 << BUCKET_BITS;
  private static final long NEXT = 0xFFFF_0000L;
  private static final long MISSED = 1;

  /** A chain that is changed under a reader can lead anywhere, so a walk is bounded. */
  private static final int LONGEST_WALK = 64;

  static final int CAPACITY = PAGE_ROWS * PAGES - 1;

  private final int rowWords;
  private final long[][] pages = new long[PAGES][];
  private final char[] buckets = new char[BUCKETS];

  /** Changes whenever a key stops being settled. A racy read will do. */
  int version = 1;

  private int highest;
  private int firstFree;
  private int count;

  SampledKeys(int miniatures) {
    rowWords = FIRST_OF_MINIATURES + 2 * miniatures;
  }

  long get(int row, int word) {
    long[] page = pages[row / PAGE_ROWS];
    return page == null ? 0 : page[row % PAGE_ROWS * rowWords + word];
  }

  void set(int row, int word, long value) {
    if (word == SETTLED_UNTIL && get(row, word) != 0 && get(row, word) != value) {
      version++;
    }
    pages[row / PAGE_ROWS][row % PAGE_ROWS * rowWords + word] = value;
  }

  /** Returns the key's row, or {@link #NONE}. Without the lock it may miss a row that exists. */
  int find(long key) {
    int row = buckets[bucketOf(key)];
    for (int steps = 0; row != NONE && get(row, KEY) != key; steps++) {
      row = steps == LONGEST_WALK ? NONE : next(row);
    }
    return row;
  }

  boolean isFull() {
    return count == CAPACITY;
  }

  int count() {
    return count;
  }

  /** Returns the highest row that has ever been in use. */
  int highest() {
    return highest;
  }

  /** Adds a row whose other words are zero. The table must not be full. */
  int add(long key, int group) {
    int row = firstFree == NONE ? highest + 1 : firstFree;
    if (pages[row / PAGE_ROWS] == null) {
      pages[row / PAGE_ROWS] = new long[PAGE_ROWS * rowWords];
    }
    firstFree = next(row);
    highest = Math.max(highest, row);
    count++;
    set(row, KEY, key);
    set(row, FIELDS, (long) buckets[bucketOf(key)] << 16 | (long) group << 8);
    buckets[bucketOf(key)] = (char) row;
    return row;
  }

  void remove(int row) {
    int bucket = bucketOf(get(row, KEY));
    if (buckets[bucket] == row) {
      buckets[bucket] = (char) next(row);
    } else {
      int before = buckets[bucket];
      while (next(before) != row) {
        before = next(before);
      }
      set(before, FIELDS, (get(before, FIELDS) & ~NEXT) | (get(row, FIELDS) & NEXT));
    }
    int start = row % PAGE_ROWS * rowWords;
    Arrays.fill(pages[row / PAGE_ROWS], start, start + rowWords, 0);
    set(row, FIELDS, (long) firstFree << 16);
    firstFree = row;
    count--;
  }

  int size(int row) {
    return (int) (get(row, FIELDS) >>> Integer.SIZE);
  }

  void setSize(int row, int bytes) {
    set(row, FIELDS, (long) bytes << Integer.SIZE | (get(row, FIELDS) & 0xFFFF_FFFFL));
  }

  int group(int row) {
    return (int) get(row, FIELDS) >>> 8 & 0xFF;
  }

  void setGroup(int row, int group) {
    set(row, FIELDS, (get(row, FIELDS) & ~0xFF00L) | (long) group << 8);
  }

  /** Returns whether the real pool missed the key's last read, so that a put would be its load. */
  boolean wasMissed(int row) {
    return (get(row, FIELDS) & MISSED) != 0;
  }

  void setMissed(int row, boolean missed) {
    set(row, FIELDS, (get(row, FIELDS) & ~MISSED) | (missed ? MISSED : 0));
  }

  long heapBytes() {
    long allocated = highest == 0 ? 0 : highest / PAGE_ROWS + 1;
    return (long) BUCKETS * Character.BYTES + allocated * PAGE_ROWS * rowWords * Long.BYTES;
  }

  private int next(int row) {
    return (int) ((get(row, FIELDS) & NEXT) >>> 16);
  }

  private static int bucketOf(long key) {
    return (int) ((key * 0xC2B2_AE3D_27D4_EB4FL) >>> (Long.SIZE - BUCKET_BITS));
  }
}
