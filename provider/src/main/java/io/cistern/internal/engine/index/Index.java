package io.cistern.internal.engine.index;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Checksums;
import io.cistern.internal.engine.entry.Entries;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.extent.Pages;
import io.cistern.internal.engine.hot.HotTable;
import io.cistern.internal.engine.memory.Memory;
import java.util.Arrays;
import java.util.function.LongConsumer;

/**
 * One cache's hash table, by linear hashing: it grows and shrinks one bucket at a time, so no write
 * waits for a rehash.
 *
 * <p>What a bucket cannot hold is chained through the entries themselves. Adding therefore never
 * fails or allocates, and a table that cannot get a page is only slower. A small cache has no page
 * at all, just one such chain for each stripe.
 *
 * <p>A bucket's number ends in the same six bits as its hashes, so a bucket and those it splits
 * into are under one stripe. Adding, removing and replacing an entry need that stripe alone.
 * Growing, shrinking and the count of entries need the pool's lock, and writers report their counts
 * in batches.
 */
public final class Index {
  /** The position after the last, in a walk with {@link #positionAfter}. */
  public static final long END = 1L << Integer.SIZE;

  private static final int BUCKETS_PER_PAGE = Pages.PAGE_BYTES / Buckets.BYTES;
  private static final int DENSE_LOAD = 8;
  private static final int ROOMY_LOAD = 6;
  private static final int LARGE_ENTRY = 512;
  private static final int MAX_WITHOUT_PAGE = 128;
  private static final int MIN_WITH_PAGE = 32;

  private static final int SIZE = 8;

  private final Memory memory;
  private final Entries entries;
  private final Buckets format;
  private final Pages pages;
  private final HotTable hot;
  private final Checksums checksums;
  private final Stripes stripes = new Stripes();
  private final int[] chains = new int[Stripes.COUNT];

  /** The number of entries, alone on its cache line since it changes often. */
  private final long[] counter = new long[2 * SIZE];

  /** The number of buckets in pages: none, or at least one for each stripe. */
  private volatile int buckets;

  public Index(Memory memory, Entries entries, HotTable hot, Checksums checksums) {
    this.checksums = checksums;
    this.hot = hot;
    this.memory = memory;
    this.entries = entries;
    format = new Buckets(memory);
    pages = new Pages(memory);
  }

  public Stripes stripes() {
    return stripes;
  }

  public Pages pages() {
    return pages;
  }

  public long size() {
    return counter[SIZE];
  }

  /** Counts entries in or out. */
  public void count(long number) {
    counter[SIZE] += number;
  }

  public long heapBytes() {
    return stripes.heapBytes() + pages.heapBytes() + (long) chains.length * Integer.BYTES;
  }

  /** Loads a hash's bucket, for {@link Memory#consume}. Needs no lock. */
  public int prefetch(int hash) {
    try {
      long bucket = bucketFor(hash);
      return bucket == NULL ? 0 : memory.getInt(bucket, 0);
    } catch (RuntimeException pageHasGone) {
      return 0;
    }
  }

  /**
   * Returns the first entry that may have this hash, without comparing keys. That is the right one
   * nine times in ten, and null only if the key is absent.
   */
  public long guess(int hash) {
    long bucket = bucketFor(hash);
    long entry = bucket == NULL ? NULL : format.firstWith(bucket, Buckets.tagOf(hash));
    return entry == NULL ? overflow(bucket, hash) : entry;
  }

  /** Returns the entry of a key, or null. Without a lock, the answer counts once validated. */
  public long find(int hash, byte[] key, int keyLength) {
    long bucket = bucketFor(hash);
    if (bucket != NULL) {
      int slots = format.slotsWith(bucket, Buckets.tagOf(hash));
      for (; slots != 0; slots &= slots - 1) {
        long entry = format.entry(bucket, Integer.numberOfTrailingZeros(slots));
        if (entries.hasKey(entry, hash, key, keyLength)) {
          return entry;
        }
      }
    }
    long first = overflow(bucket, hash);
    return first == NULL ? NULL : Chains.find(entries, first, hash, key, keyLength);
  }

  /** Like {@link #find(int, byte[], int)}, for the key that a probe is aimed at. */
  public long find(Probe key) {
    return find(key.hash(), key.key(), key.keyLength());
  }

  /** Adds an entry whose key is absent. The caller holds its stripe. */
  public void add(long entry, int hash) {
    long bucket = bucketFor(hash);
    int empty = bucket == NULL ? 0 : format.slotsWith(bucket, Buckets.EMPTY);
    if (empty != 0) {
      format.set(bucket, Integer.numberOfTrailingZeros(empty), Buckets.tagOf(hash), entry);
    } else {
      entries.setOverflow(entry, overflow(bucket, hash));
      setOverflow(bucket, hash, entry);
    }
  }

  /** Removes an entry that is present, for good. The caller holds its stripe. */
  public void remove(long entry, int hash) {
    retract(entry, hash);
    detach(entry, hash);
  }

  /** Ends the two ways to an entry's value that do not lead through the index. */
  private void retract(long entry, int hash) {
    hot.drop(hash);
    checksums.revoke(entry);
  }

  /** Takes an entry out of the table, and leaves it as it is. The caller holds its stripe. */
  public void detach(long entry, int hash) {
    long bucket = bucketFor(hash);
    int slot = slotOf(bucket, hash, entry);
    long first = overflow(bucket, hash);
    if (slot < 0) {
      redirectChain(bucket, hash, entry, entries.overflow(entry));
    } else if (first == NULL) {
      format.set(bucket, slot, Buckets.EMPTY, NULL);
    } else {
      format.set(bucket, slot, Buckets.tagOf(entries.hash(first)), first);
      format.setOverflow(bucket, entries.overflow(first));
    }
  }

  /**
   * Gives an entry's place to another for the same key. The caller holds the stripe.
   *
   * @param moved whether the other is a copy, overflow link included, that may have overwritten it.
   *     Otherwise the entry is gone for good.
   */
  public void replace(long entry, long other, int hash, boolean moved) {
    if (!moved) {
      retract(entry, hash);
    }
    long bucket = bucketFor(hash);
    int slot = slotOf(bucket, hash, entry);
    if (slot >= 0) {
      format.set(bucket, slot, Buckets.tagOf(hash), other);
      return;
    }
    if (!moved) {
      entries.setOverflow(other, entries.overflow(entry));
    }
    redirectChain(bucket, hash, entry, other);
  }

  /** Returns an entry's slot, or -1 if it is in the overflow. */
  private int slotOf(long bucket, int hash, long entry) {
    for (int slots = bucket == NULL ? 0 : format.slotsWith(bucket, Buckets.tagOf(hash));
        slots != 0;
        slots &= slots - 1) {
      if (format.entry(bucket, Integer.numberOfTrailingZeros(slots)) == entry) {
        return Integer.numberOfTrailingZeros(slots);
      }
    }
    return -1;
  }

  /** Points the link that leads to an entry of the overflow elsewhere. */
  private void redirectChain(long bucket, int hash, long entry, long target) {
    long previous = overflow(bucket, hash);
    if (previous == entry) {
      setOverflow(bucket, hash, target);
      return;
    }
    entries.setOverflow(Chains.before(entries, previous, entry), target);
  }

  /** Returns the entries in a hash's bucket. The caller holds its stripe. */
  public long[] bucketOf(int hash) {
    long bucket = bucketFor(hash);
    int slots = bucket == NULL ? 0 : format.usedSlots(bucket);
    long[] found = new long[Integer.bitCount(slots)];
    int count = 0;
    for (; slots != 0; slots &= slots - 1) {
      found[count++] = format.entry(bucket, Integer.numberOfTrailingZeros(slots));
    }
    for (long entry = overflow(bucket, hash); entry != NULL; entry = entries.overflow(entry)) {
      found = count < found.length ? found : Arrays.copyOf(found, 2 * count + 2);
      found[count++] = entry;
    }
    return count == found.length ? found : Arrays.copyOf(found, count);
  }

  /**
   * Returns a hash's place in the order of a walk: its bits reversed. In that order each bucket is
   * one interval, however the table is split, so a walk misses and repeats nothing.
   */
  public static long positionOf(int hash) {
    return Integer.toUnsignedLong(Integer.reverse(hash));
  }

  /** Returns the hash that stands at a position. */
  public static int hashAt(long position) {
    return Integer.reverse((int) position);
  }

  /** Returns where the next bucket starts. The caller holds the stripe or the pool's lock. */
  public long positionAfter(long position) {
    int count = Math.max(buckets, Stripes.COUNT);
    int half = Integer.highestOneBit(count);
    boolean split = (hashAt(position) & (half - 1)) < count - half;
    return (position | (END / (split ? 2L * half : half) - 1)) + 1;
  }

  /**
   * Returns how many entries a bucket is to have. Each in an overflow costs lookups a cache miss,
   * so where entries are large it is worth under three bytes apiece to have far fewer of those.
   *
   * @param bytes what the cache takes of the pool
   */
  private int loadFor(long bytes) {
    return bytes >= size() * LARGE_ENTRY ? ROOMY_LOAD : DENSE_LOAD;
  }

  /** Returns whether {@link #grow} would like a page added first, in a cache of this many bytes. */
  public boolean wantsPage(long bytes) {
    return isCrowded(bytes) && buckets == pages.count() * BUCKETS_PER_PAGE;
  }

  /** Returns whether it has more than twice the entries that its buckets are meant for. */
  public boolean isOverloaded() {
    return size() > 2L * DENSE_LOAD * Math.max(buckets, Stripes.COUNT);
  }

  private boolean isCrowded(long bytes) {
    return size() > Math.max(MAX_WITHOUT_PAGE, (long) buckets * loadFor(bytes));
  }

  /** Splits at most this many buckets, if its pages have room. The caller holds no stripe. */
  public void grow(long bytes, int splits) {
    for (int i = 0; i < splits && isCrowded(bytes) && !wantsPage(bytes); i++) {
      if (buckets == 0) {
        rebuild(Stripes.COUNT);
      } else {
        redistribute(buckets - Integer.highestOneBit(buckets), buckets + 1);
      }
    }
  }

  /** Merges at most this many buckets, and gives up spare pages. The caller holds no stripe. */
  public void shrink(long bytes, int steps, LongConsumer freePage) {
    int merges = size() < MIN_WITH_PAGE ? buckets : steps;
    while (merges-- > 0
        && buckets > Stripes.COUNT
        && size() < (long) buckets * loadFor(bytes) * 3 / 4) {
      redistribute(buckets - 1, buckets - 1);
    }
    if (buckets == Stripes.COUNT && size() < MIN_WITH_PAGE) {
      rebuild(0);
    }
    pages.trim((long) buckets * Buckets.BYTES, freePage);
  }

  /** Forgets every entry, in a cache that nobody reads any more. */
  public void reset(LongConsumer freePage) {
    buckets = 0;
    counter[SIZE] = 0;
    Arrays.fill(chains, 0);
    pages.trim(0, freePage);
  }

  /**
   * Returns the pages that {@link #shrink} would leave with this many entries, of this many bytes.
   */
  public int pagesKeptFor(long entryCount, long bytes) {
    int load = bytes >= entryCount * LARGE_ENTRY ? ROOMY_LOAD : DENSE_LOAD;
    long most =
        entryCount < MIN_WITH_PAGE
            ? 0
            : Math.max(Stripes.COUNT, (4 * entryCount + 3) / (3L * load));
    return pages.keptFor(Math.min(buckets, most) * Buckets.BYTES);
  }

  /** Empties one bucket, changes the number of buckets by one, and puts the entries back. */
  private void redistribute(int number, int newCount) {
    stripes.lock(number);
    long moved = drain(number, NULL);
    buckets = newCount;
    addAll(moved);
    stripes.unlock(number);
  }

  /** Moves between having no page and having one. */
  private void rebuild(int newCount) {
    stripes.lockAll();
    long moved = NULL;
    for (int number = 0; number < Stripes.COUNT; number++) {
      moved = drain(number, moved);
    }
    buckets = newCount;
    addAll(moved);
    stripes.unlockAll();
  }

  /** Empties a bucket onto the front of a chain, which needs no heap, and returns the chain. */
  private long drain(int number, long chain) {
    long bucket = bucketFor(number);
    long first = chain;
    for (int slots = bucket == NULL ? 0 : format.usedSlots(bucket);
        slots != 0;
        slots &= slots - 1) {
      long entry = format.entry(bucket, Integer.numberOfTrailingZeros(slots));
      entries.setOverflow(entry, first);
      first = entry;
    }
    for (long entry = overflow(bucket, number), next; entry != NULL; entry = next) {
      next = entries.overflow(entry);
      entries.setOverflow(entry, first);
      first = entry;
    }
    setOverflow(bucket, number, NULL);
    if (bucket != NULL) {
      format.clear(bucket);
    }
    return first;
  }

  private void addAll(long chain) {
    for (long entry = chain, next; entry != NULL; entry = next) {
      next = entries.overflow(entry);
      add(entry, entries.hash(entry));
    }
  }

  private long bucketFor(int hash) {
    int count = buckets;
    if (count == 0) {
      return NULL;
    }
    int mask = -1 >>> Integer.numberOfLeadingZeros(count);
    int number = hash & mask;
    // Halves the mask for a bucket not yet split. A branch here would be mispredicted.
    number &= mask >>> ((count - 1 - number) >>> 31);
    return pages.address((long) number * Buckets.BYTES);
  }

  private long overflow(long bucket, int hash) {
    return bucket == NULL
        ? memory.expand(chains[hash & (Stripes.COUNT - 1)])
        : format.overflow(bucket);
  }

  private void setOverflow(long bucket, int hash, long entry) {
    if (bucket == NULL) {
      chains[hash & (Stripes.COUNT - 1)] = memory.compress(entry);
    } else {
      format.setOverflow(bucket, entry);
    }
  }
}
