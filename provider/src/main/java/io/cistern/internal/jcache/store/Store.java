package io.cistern.internal.jcache.store;

import io.cistern.Stats;
import io.cistern.internal.engine.state.Departure.Cause;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The entries of one cache. A store knows nothing of loaders, writers, listeners or expiry
 * policies. Reads need no lock; the caller holds the key's lock for every change, unless the method
 * says otherwise. No store runs {@code equals} or a serializer under a lock of its own.
 */
public interface Store<K, V> {
  /** The deadline of an entry that does not expire. */
  long NEVER = Long.MAX_VALUE;

  /** What {@link #quickRead} returns for a key that is certainly absent. */
  Object MISS = new Object();

  /**
   * A shortcut for the common read: returns the value as {@link Slot.Read#USE} would fetch it, or
   * {@link #MISS}. Null says nothing, and the caller goes on with a slot.
   *
   * @param idleMillis if not zero, the life that the entry has from now
   */
  default @Nullable Object quickRead(K key, long idleMillis) {
    return null;
  }

  /** Returns the key's place for one operation by this thread, which must close it. */
  Slot<K, V> slot(K key);

  /** Returns the key's place for as long as the caller likes. It need not be closed. */
  Slot<K, V> detachedSlot(K key);

  /**
   * Returns detached slots: each key that stays untouched exactly once, and others at most once.
   */
  Iterator<Slot<K, V>> slots();

  /** Returns whether each read and write is a round trip, so that many are best sent together. */
  default boolean isRemote() {
    return false;
  }

  /** Sends the reads that these detached slots are about to make, if that saves time. */
  default void readAhead(List<Slot<K, V>> slots, Slot.Read how) {}

  /** Returns the time that deadlines refer to, in monotonic milliseconds. */
  long now();

  /** Returns whether the store may drop entries, and so may also drop one that does not fit. */
  boolean evicts();

  /**
   * Sets who is offered the entries that are to go for a cause. One that it does not remove stays
   * for now. With null, the store drops entries without asking.
   */
  void observe(Cause cause, @Nullable Consumer<EvictionCandidate<K, V>> observer);

  /** Removes every entry, without key locks. */
  void clear();

  Stats stats();

  /** Returns the number of entries that were dropped because they could not be decoded. */
  long undecodable();

  /** Drops the entries for good, unless other processes share them. */
  void close();
}
