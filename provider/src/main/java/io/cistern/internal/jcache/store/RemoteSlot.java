package io.cistern.internal.jcache.store;

import java.util.concurrent.CompletableFuture;

/**
 * A key's place in a {@link RemoteStore}. The key's lock does not shut other processes out, so
 * {@link #store} and {@link #remove} take effect only if the entry is still the one that was read.
 *
 * <p>If the store does not answer, a read within a change throws {@link RemoteStoreException}, and
 * any other read finds nothing.
 */
public interface RemoteSlot<K, V> extends Slot<K, V> {
  /** Tells the slot that its key's lock is now held for a change. */
  void beginChange();

  /** Tells the slot that its change has ended. A second call does nothing. */
  void endChange();

  /** Returns whether the last store or removal did nothing, because the entry had changed. */
  boolean lostRace();

  /**
   * Returns whether the change may go on without the store, which has just failed. If so, the key's
   * entry is deleted once the change has ended and the store answers again.
   *
   * @param forRead whether the change only guards a read, and so goes on whatever the settings say
   */
  boolean bypass(RemoteStoreException failure, boolean forRead);

  /**
   * Starts on the {@link #readForGet} that is to follow. The result completes once that need not
   * wait for the store, in a thread that must not block. It never fails.
   */
  CompletableFuture<?> fetchAhead();

  /** Sends the {@link #store} that is to follow, and does not wait for it. */
  void storeAhead(long deadline);

  /** Sends the {@link #remove} that is to follow, and does not wait for it. */
  void removeAhead();
}
