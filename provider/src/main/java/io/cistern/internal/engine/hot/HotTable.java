package io.cistern.internal.engine.hot;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One cache's hot copies. A get finds one by its key, with no lock and without encoding the key.
 * The engine finds it by its entry's hash, and so runs none of the application's code.
 *
 * <p><b>No copy is ever stale.</b> A copy is added only under its entry's stripe, and only if the
 * entry still has the bytes that were decoded. Whoever changes or removes an entry holds that
 * stripe, and first {@linkplain #drop drops} the copies with its hash. So a copy that was being
 * made during a change is either dropped by it or refused after it. Dropping clears a volatile
 * field, which every hit reads.
 *
 * <p>Changes need the lock of the {@link HotBudget}, whose holder waits for nothing. A write to a
 * key with no copy takes no lock, and in a cache with no copies it reads one field.
 */
public final class HotTable {
  /** Keys that share a hash code are compared one by one, so only a few of them may be hot. */
  private static final int MAX_COLLISIONS = 8;

  private final HotBudget budget;
  private final int salt;

  // Both are null while the cache has no copy.
  private volatile @Nullable CopyIndex byKey;
  private volatile @Nullable CopyIndex byHash;

  private int count;
  private long weights;
  private volatile long bytes;
  private boolean closed;

  HotTable(HotBudget budget, int salt) {
    this.budget = budget;
    this.salt = salt;
  }

  /** Returns the key's copy, which may just have been dropped, or null. Runs {@code equals}. */
  public @Nullable HotCopy find(Object key) {
    CopyIndex index = byKey;
    return index == null ? null : index.find(key);
  }

  /** Notes a hit, which protects the copy from being displaced. */
  public void touch(HotCopy copy) {
    int clock = budget.clock;
    if (copy.lastUse != clock) {
      copy.lastUse = clock;
    }
  }

  /**
   * Returns whether a read from the pool, of a value this long, is one of those that are counted.
   */
  public boolean samples(int length) {
    return budget.candidates.samples(length);
  }

  /**
   * Counts a sampled read.
   *
   * @return what {@link #add} needs if the entry has now earned a copy, or else a negative number
   */
  public long nominate(int hash, int length) {
    return budget.candidates.count(hash + salt, length, budget.clock);
  }

  /** Returns the most heap that one copy may take. */
  public long maxWeight() {
    return budget.maxWeight();
  }

  /**
   * Adds a copy, unless there is no room for it. The caller holds the entry's stripe, and has seen
   * that it has this value.
   */
  public void add(HotCopy copy, Object value, long nomination) {
    budget.lock.lock();
    try {
      if (closed
          || isRedundant(copy)
          || !budget.makeRoom(copy.weight + 2 * CopyIndex.BYTES_PER_COPY, (int) nomination)) {
        return;
      }
      refit(1);
      requireNonNull(byKey).add(copy, copy.keyHash);
      requireNonNull(byHash).add(copy, copy.hash());
      budget.link(copy);
      account(1, copy.weight);
      copy.value = value;
    } finally {
      budget.lock.unlock();
    }
  }

  /** Gives the tables the size for this many more copies. Removals leave them too large. */
  void refit(int more) {
    CopyIndex oldKeys = byKey;
    CopyIndex oldHashes = byHash;
    CopyIndex keys =
        oldKeys == null
            ? new CopyIndex(more)
            : oldKeys.fittedTo(count + more, each -> each.keyHash);
    CopyIndex hashes =
        oldHashes == null ? new CopyIndex(more) : oldHashes.fittedTo(count + more, HotCopy::hash);
    if (keys != oldKeys || hashes != oldHashes) {
      byKey = keys;
      byHash = hashes;
      account(0, 0);
    }
  }

  /**
   * Returns whether another thread has added the same copy, or too many keys have its hash code.
   */
  private boolean isRedundant(HotCopy copy) {
    CopyIndex index = byKey;
    if (index == null) {
      return false;
    }
    int collisions = 0;
    for (int slot = index.first(copy.keyHash); slot >= 0; slot = index.after(slot, copy.keyHash)) {
      HotCopy other = index.at(slot);
      if (other != null
          && (++collisions == MAX_COLLISIONS
              || (other.key.getClass() == copy.key.getClass()
                  && Arrays.equals(other.keyBytes(), copy.keyBytes())))) {
        return true;
      }
    }
    return false;
  }

  /** Drops the copies with this hash, before an entry changes. The caller holds its stripe. */
  public void drop(int hash) {
    CopyIndex index = byHash;
    if (index == null) {
      return;
    }
    for (int slot = index.first(hash); slot >= 0; slot = index.after(slot, hash)) {
      HotCopy copy = index.at(slot);
      if (copy != null && copy.hash() == hash) {
        budget.lock.lock();
        try {
          remove(copy);
        } finally {
          budget.lock.unlock();
        }
      }
    }
    VarHandle.acquireFence(); // Pairs with the fence in remove.
  }

  /**
   * Sends the next hit on each copy with this hash to its entry: before that gets another deadline,
   * under its stripe, or after the eviction order has taken some of its hits.
   */
  public void unsettle(int hash) {
    CopyIndex index = byHash;
    if (index == null) {
      return;
    }
    for (int slot = index.first(hash); slot >= 0; slot = index.after(slot, hash)) {
      HotCopy copy = index.at(slot);
      if (copy != null) {
        copy.unsettle();
      }
    }
  }

  public boolean isEmpty() {
    return byHash == null;
  }

  /** Returns the estimated heap that the copies and their tables take. */
  public long bytes() {
    return bytes;
  }

  /** Drops every copy and takes no more, so that no class of the application's stays loaded. */
  public void close() {
    budget.lock.lock();
    try {
      closed = true;
      CopyIndex index = byHash;
      for (int slot = 0; index != null && slot < index.length(); slot++) {
        HotCopy copy = index.at(slot);
        if (copy != null) {
          remove(copy);
        }
      }
    } finally {
      budget.lock.unlock();
    }
  }

  /**
   * Removes a copy, unless another thread has. It allocates nothing, so it works on a full heap.
   */
  void remove(HotCopy copy) {
    if (copy.value == null) {
      return;
    }
    copy.value = null;
    // A writer that no longer finds the copy must be able to rely on its being dropped.
    VarHandle.storeStoreFence();
    requireNonNull(byKey).remove(copy, copy.keyHash);
    requireNonNull(byHash).remove(copy, copy.hash());
    if (count == 1) {
      byKey = null;
      byHash = null;
    }
    budget.unlink(copy);
    account(-1, -copy.weight);
  }

  /** Each copy pays ahead for its slots, so a table can grow without asking the budget. */
  private void account(int copies, long weight) {
    count += copies;
    weights += weight;
    long prepaid = (long) count * CopyIndex.BYTES_PER_COPY;
    long total = weights + Math.max(prepaid, bytesOf(byKey)) + Math.max(prepaid, bytesOf(byHash));
    budget.charge(total - bytes);
    bytes = total;
  }

  private static long bytesOf(@Nullable CopyIndex index) {
    return index == null ? 0 : index.heapBytes();
  }
}
