package io.cistern.internal.jcache.store;

import io.cistern.Stats;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import java.util.Iterator;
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

  /** The caller's side of {@link Store#get}. Each get calls one of the last two methods, once. */
  interface Getter<K, V> {
    /** Returns the life that a hit gives an entry, in milliseconds, or zero for no change. */
    long idleMillis();

    /** Takes the value of a plain hit, for which the store has done all that there is to do. */
    V hit(V value, long started);

    /** Goes on from a slot that has just been {@linkplain Slot.Read#USE read}, and found this. */
    @Nullable V resume(Slot<K, V> slot, Slot.Found found, long started);
  }

  /**
   * Looks a key up once, and returns what the getter makes of that. A store overrides this if it
   * can serve a plain hit faster without a slot.
   *
   * @param started is only passed on to the getter
   */
  default @Nullable V get(K key, Getter<K, V> getter, long started) {
    return getThroughSlot(key, getter, started);
  }

  /** Like {@link #get}, but leaves every hit to {@link Getter#resume}. */
  default @Nullable V getThroughSlot(K key, Getter<K, V> getter, long started) {
    try (Slot<K, V> slot = slot(key)) {
      return getter.resume(slot, slot.readForGet(), started);
    }
  }

  /** Returns the key's place for one operation by this thread, which must close it. */
  Slot<K, V> slot(K key);

  /** Returns the key's place for as long as the caller likes. It need not be closed. */
  Slot<K, V> detachedSlot(K key);

  /** Returns detached slots: each key that is left alone exactly once, others at most once. */
  Iterator<Slot<K, V>> slots();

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

  /**
   * Takes note that every entry is being removed, one by one. A larger store would have had more.
   */
  default void removeAllAbsent() {}

  /**
   * Changes the bytes of the pool that the store keeps and may take. It returns the evictions that
   * this needs, which the caller must run under no lock.
   *
   * @throws IllegalArgumentException if they cannot be granted, or the store is not in the pool
   */
  default Runnable setSizes(long minSize, long maxSize) {
    throw new IllegalArgumentException("Only a by-value cache has a min-size and a max-size.");
  }

  /** Is told before the cache loses its lifetime, for a store that is kept over a restart. */
  default void allowEternal() {}

  Stats stats();

  /** Returns the number of entries that were dropped because they could not be decoded. */
  long undecodable();

  /** Drops the entries for good, unless other processes share them. */
  void close();
}
