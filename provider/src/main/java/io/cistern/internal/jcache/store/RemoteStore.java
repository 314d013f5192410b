package io.cistern.internal.jcache.store;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A store that other processes change too, and whose every read and write is a round trip. Its
 * slots are {@link RemoteSlot}s.
 */
public interface RemoteStore<K, V> extends Store<K, V> {
  /** Sends the next reads of these detached slots now, so that they share a round trip. */
  void readAhead(List<Slot<K, V>> slots, Slot.Read how);

  /** Like {@link #get}, but returns null and counts nothing unless it needs no round trip. */
  @Nullable V getLocalCopy(K key, Getter<K, V> getter, long started);

  @Override
  RemoteSlot<K, V> detachedSlot(K key);

  /**
   * Returns whether a removal of all entries may count as done, although the store has just failed.
   * If so, they are deleted once it answers again.
   */
  boolean bypassClear(RemoteStoreException failure);

  /** Takes note of a failure that no caller will hear of. */
  void noteFailure(RemoteStoreException failure);

  /** Returns the link to the store, which all the shared caches of a manager have in common. */
  RemoteLink link();
}
