package io.cistern.internal.jcache.store;

import java.util.function.BooleanSupplier;

/** An entry that is held by reference and is due to go. It has no bytes to weigh. */
public record HeapCandidate<K, V>(int hash, K key, V value, BooleanSupplier removal)
    implements EvictionCandidate<K, V> {
  @Override
  public long weight() {
    return 0;
  }

  @Override
  public boolean remove() {
    return removal.getAsBoolean();
  }
}
