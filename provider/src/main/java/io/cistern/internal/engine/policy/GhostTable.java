package io.cistern.internal.engine.policy;

import io.cistern.internal.engine.extent.Pages;
import io.cistern.internal.engine.memory.Memory;
import java.util.function.LongConsumer;

/**
 * Remembers recently evicted keys, one and a half for each entry held, in sixteen bits apiece.
 *
 * <pre>
 * ghost    | 0-4 epoch of the eviction | 5 left the main queue | 6-15 fingerprint, never zero |
 * bucket   | four ghosts in a long, the newest lowest |
 * </pre>
 *
 * It is lossy throughout: about one lookup in 250 finds another key's ghost, a bucket that splits
 * gives its ghosts to both halves, and one that merges forgets them.
 */
public final class GhostTable {
  public static final int ABSENT = 0;
  static final int EPOCHS = 32;

  private static final int FROM_MAIN = EPOCHS;
  private static final int FINGERPRINT = 0xFFC0;
  private static final int BUCKETS_PER_PAGE = Pages.PAGE_BYTES / Long.BYTES;
  private static final int MIN_ENTRIES = 8;

  private final Memory memory;
  private final Pages pages;
  private long buckets;

  GhostTable(Memory memory) {
    this.memory = memory;
    pages = new Pages(memory);
  }

  public Pages pages() {
    return pages;
  }

  private static long bucketsFor(long entries) {
    return entries < MIN_ENTRIES ? 0 : entries * 3 / 8;
  }

  boolean wantsPage(long entries) {
    return buckets < bucketsFor(entries) && buckets == (long) pages.count() * BUCKETS_PER_PAGE;
  }

  void grow(long entries) {
    while (buckets < bucketsFor(entries) && !wantsPage(entries)) {
      long parent = buckets - Long.highestOneBit(buckets);
      memory.putLong(address(buckets), 0, memory.getLong(address(parent), 0));
      buckets++;
    }
  }

  private static long mostBucketsFor(long entries) {
    return entries == 0 ? 0 : bucketsFor(entries + entries / 8 + MIN_ENTRIES);
  }

  /** Returns the pages that it would keep if the eviction order shrank to this many entries. */
  public int pagesKeptFor(long entries) {
    long most = mostBucketsFor(entries);
    return buckets > most ? pages.keptFor(most * Long.BYTES) : pages.count();
  }

  void shrink(long entries, LongConsumer freePage) {
    long most = mostBucketsFor(entries);
    if (buckets > most) {
      buckets = most;
      pages.trim(buckets * Long.BYTES, freePage);
    }
  }

  /** Loads the bucket of a key's ghost, for {@link Memory#consume}. Any thread may. */
  public int prefetch(Share share, int hash) {
    return (int) load(keyOf(share, hash));
  }

  void add(long key, int epoch, boolean fromMain) {
    if (buckets > 0) {
      long bucket = bucketOf(key);
      int ghost = fingerprint(key) | (fromMain ? FROM_MAIN : 0) | epoch;
      memory.putLong(bucket, 0, memory.getLong(bucket, 0) << Character.SIZE | ghost);
    }
  }

  /** Returns a key's ghost, or {@link #ABSENT}. Any thread may ask, and a race gives either. */
  public int find(Share share, int hash) {
    long key = keyOf(share, hash);
    long ghosts = load(key);
    for (int shift = 0; shift < Long.SIZE; shift += Character.SIZE) {
      int ghost = (char) (ghosts >>> shift);
      if ((ghost & FINGERPRINT) == fingerprint(key)) {
        return ghost;
      }
    }
    return ABSENT;
  }

  private long load(long key) {
    try {
      return buckets == 0 ? 0 : memory.getLong(bucketOf(key), 0);
    } catch (RuntimeException pageHasGone) {
      return 0;
    }
  }

  /** Removes and returns a key's ghost, or {@link #ABSENT}. */
  int take(long key) {
    if (buckets == 0) {
      return ABSENT;
    }
    long bucket = bucketOf(key);
    long ghosts = memory.getLong(bucket, 0);
    for (int shift = 0; shift < Long.SIZE; shift += Character.SIZE) {
      int ghost = (char) (ghosts >>> shift);
      if ((ghost & FINGERPRINT) == fingerprint(key)) {
        long newer = (1L << shift) - 1;
        memory.putLong(bucket, 0, (ghosts & newer) | (ghosts >>> Character.SIZE & ~newer));
        return ghost;
      }
    }
    return ABSENT;
  }

  static int epochOf(int ghost) {
    return ghost & (EPOCHS - 1);
  }

  static boolean isFromMain(int ghost) {
    return (ghost & FROM_MAIN) != 0;
  }

  /** Mixes a cache and a hash, so that equal keys of different caches have different ghosts. */
  static long keyOf(Share share, int hash) {
    long key = ((long) share.salt << Integer.SIZE ^ hash) * 0x9E37_79B9_7F4A_7C15L;
    return key ^ key >>> Integer.SIZE;
  }

  private static int fingerprint(long key) {
    return Math.max(2 * FROM_MAIN, (int) (key >>> 48) & FINGERPRINT);
  }

  private long bucketOf(long key) {
    long mask = -1L >>> Long.numberOfLeadingZeros(buckets);
    return address((key & mask) < buckets ? key & mask : key & mask >>> 1);
  }

  private long address(long bucket) {
    return pages.address(bucket * Long.BYTES);
  }
}
