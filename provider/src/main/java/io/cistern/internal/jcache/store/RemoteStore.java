package io.cistern.internal.jcache.store;

import java.util.List;

/**
 * A store that other processes change too, and whose every read and write is a round trip. Its
 * slots are {@link RemoteSlot}s.
 */
public interface RemoteStore<K, V> extends Store<K, V> {
  /** Sends the next reads of these detached slots now, so that they share a round trip. */
  void readAhead(List<Slot<K, V>> slots, Slot.Read how);
}
