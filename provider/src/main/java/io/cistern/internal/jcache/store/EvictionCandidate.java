package io.cistern.internal.jcache.store;

import org.jspecify.annotations.Nullable;

/** An entry that is due for eviction or expiry, and stays readable until it is removed. */
public interface EvictionCandidate<K, V> {

  /** Returns the same as {@link Slot#hash}. */
  int hash();

  /** Returns the key, or null if it cannot be decoded. */
  @Nullable K key();

  /** Returns the value, or null if it cannot be decoded. */
  @Nullable V value();

  /** Returns the same as {@link Slot#weight}. */
  long weight();

  /** Removes the entry, or returns false if it has changed or gone since it was offered. */
  boolean remove();
}
