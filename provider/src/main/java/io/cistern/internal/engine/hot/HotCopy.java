package io.cistern.internal.engine.hot;

import org.jspecify.annotations.Nullable;

/**
 * The decoded key and value of one entry in the pool. The value never changes: the copy is dropped
 * before its entry changes, and stays dropped.
 */
public final class HotCopy {
  /** This object and the header of its array. */
  private static final int OWN_BYTES = 96;

  final HotTable table;
  final Object key;
  final int keyHash;
  final long weight;
  private final byte[] keyBytes;
  private final int hash;
  private final long stamp;

  /** Null until the copy is in its table, and again once it has been dropped. */
  volatile @Nullable Object value;

  private volatile long deadline;
  private volatile boolean settled;

  /** The {@link HotBudget}'s clock at the last hit. Races on it do no harm. */
  int lastUse;

  /**
   * The version of the forecast's sample in which a hit changes nothing. Races on it do no harm.
   */
  public int settledInSample;

  // Its neighbours in the budget's ring, under the budget's lock.
  HotCopy previous = this;
  HotCopy next = this;

  /**
   * Creates a copy that has no value yet. This runs the key's {@code hashCode}.
   *
   * @param key an instance that the application does not have, and so cannot change
   * @param keyBytes with {@code hash}, the key as the pool knows it
   * @param stamp whatever the owner needs to know of the encoded value
   * @param heapBytes what the decoded key and value take
   */
  public HotCopy(
      HotTable table, Object key, byte[] keyBytes, int hash, long stamp, long heapBytes) {
    this.table = table;
    this.key = key;
    this.keyBytes = keyBytes;
    this.hash = hash;
    this.stamp = stamp;
    keyHash = CopyIndex.hashOf(key);
    weight = OWN_BYTES + keyBytes.length + heapBytes;
  }

  /** Returns the value, or null if the copy has been dropped. */
  public @Nullable Object value() {
    return value;
  }

  public byte[] keyBytes() {
    return keyBytes;
  }

  /** Returns the hash that its entry has in the pool. */
  public int hash() {
    return hash;
  }

  public long stamp() {
    return stamp;
  }

  /**
   * Returns the entry's deadline when last seen. While it is settled, the true one is no earlier.
   */
  public long deadline() {
    return deadline;
  }

  /**
   * Returns whether a hit can leave the entry alone: its deadline has not been set since it was
   * last seen, and one more hit would mean nothing to the eviction order.
   */
  public boolean isSettled() {
    return settled;
  }

  /** Takes note of the entry's deadline. The caller holds its stripe. */
  public void settle(long entryDeadline) {
    deadline = entryDeadline;
    settled = true;
  }

  /** Sends the next hit to the entry. */
  public void unsettle() {
    settled = false;
  }
}
