package io.cistern.internal.engine.index;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.Entries;

/** Walks the chains of the entries that did not fit in their buckets. */
final class Chains {
  private Chains() {}

  /**
   * Returns the entry of a key, or null. Stale links can form a cycle, which the walk detects by
   * Brent's algorithm.
   */
  static long find(Entries entries, long first, int hash, byte[] key, int keyLength) {
    long mark = NULL;
    int steps = 0;
    for (long entry = first; entry != NULL && entry != mark; ) {
      if (entries.hasKey(entry, hash, key, keyLength)) {
        return entry;
      }
      if (Integer.bitCount(++steps) == 1) {
        mark = entry;
      }
      entry = entries.overflow(entry);
    }
    return NULL;
  }

  /** Returns the entry that leads to another, which is in the chain and not its first. */
  static long before(Entries entries, long first, long entry) {
    long previous = first;
    while (entries.overflow(previous) != entry) {
      previous = entries.overflow(previous);
    }
    return previous;
  }
}
