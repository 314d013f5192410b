package io.cistern.internal.engine.index;

import io.cistern.internal.support.Backoff;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * One cache's sequence locks: a version for each of 64 classes of hash, odd while a writer holds
 * it. A stripe covers its buckets and the entries in them. An entry is freed only after it has left
 * its bucket under the lock, so a version that has not changed proves that all that was read is
 * whole and belongs to the key.
 *
 * <p><b>Ordering.</b> A writer's compare-and-set, then a store-store fence, keep its stores from
 * showing before the odd version; the releasing store of the next even version keeps them from
 * showing after it. A reader's volatile load of the version keeps its loads from starting earlier,
 * and the acquire fence in {@link #validate} keeps them from finishing later than the second look.
 * So a reader that saw any store of a writer sees that writer's version too. On x86 the two fences
 * only restrain the compiler; on ARM each is a {@code dmb}, and without either a reader could pair
 * new bytes with the old version.
 *
 * <p>Two cases lean on more than that. A hit that writes validates with {@link #tryLock} instead,
 * whose volatile compare-and-set no earlier load can pass. And whoever reuses an entry's bytes may
 * hold another stripe, but has first taken the entry's stripe, or the pool's lock after the thread
 * that removed it, or seen the mark of its death. So those stores too come after the odd version.
 *
 * <p>Only the holder of the pool's lock waits for a stripe while it holds another, and no thread
 * waits for the pool's lock while it holds one.
 */
public final class Stripes {
  public static final int COUNT = 64;

  private static final int SPACING = 8;
  private static final VarHandle WORDS = MethodHandles.arrayElementVarHandle(long[].class);

  private final long[] words = new long[(COUNT + 1) * SPACING];

  private static int slot(int hash) {
    return ((hash & (COUNT - 1)) + 1) * SPACING;
  }

  /** Returns the version to validate against, once no writer holds the stripe. */
  public long version(int hash) {
    long version = (long) WORDS.getVolatile(words, slot(hash));
    return isLocked(version) ? awaitVersion(hash) : version;
  }

  private long awaitVersion(int hash) {
    for (int round = 0; ; round++) {
      Backoff.pause(round);
      long version = (long) WORDS.getVolatile(words, slot(hash));
      if (!isLocked(version)) {
        return version;
      }
    }
  }

  /** Returns whether this is the version of a lock's holder, which always validates. */
  public static boolean isLocked(long version) {
    return (version & 1) != 0;
  }

  /** Returns whether everything read since the version was taken is consistent. */
  public boolean validate(int hash, long version) {
    VarHandle.acquireFence();
    return (long) WORDS.getOpaque(words, slot(hash)) == version;
  }

  /** Takes the lock if nothing has changed since a reader took its version. */
  public boolean tryLock(int hash, long version) {
    if (isLocked(version) || !WORDS.compareAndSet(words, slot(hash), version, version + 1)) {
      return false;
    }
    VarHandle.storeStoreFence();
    return true;
  }

  /** Takes the lock and returns the version, which is now odd. */
  public long lock(int hash) {
    while (true) {
      long version = version(hash);
      if (tryLock(hash, version)) {
        return version + 1;
      }
    }
  }

  /** Releases the lock, and fails the reads that were under way. */
  public void unlock(int hash) {
    WORDS.setRelease(words, slot(hash), words[slot(hash)] + 1);
  }

  /** Releases the lock after changing nothing that a read under way could be misled by. */
  public void unlockUnchanged(int hash) {
    WORDS.setRelease(words, slot(hash), words[slot(hash)] - 1);
  }

  /**
   * Starts fetching a stripe's cache line for a lock that follows. Java has no prefetch, and a load
   * would only share the line, so this stores to an unused word of it.
   */
  public void prefetch(int hash) {
    words[slot(hash) ^ 1] = 0;
  }

  public void lockAll() {
    for (int stripe = 0; stripe < COUNT; stripe++) {
      lock(stripe);
    }
  }

  public void unlockAll() {
    for (int stripe = 0; stripe < COUNT; stripe++) {
      unlock(stripe);
    }
  }

  long heapBytes() {
    return (long) words.length * Long.BYTES;
  }
}
