package io.cistern.internal.jcache.event;

import io.cistern.internal.jcache.store.CacheEntry;
import javax.cache.Cache;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.EventType;
import org.jspecify.annotations.Nullable;

/** An event as listeners see it. It has the old value whenever there was one. */
@SuppressWarnings("serial") // An EventObject is Serializable, but its source cannot be.
final class EntryEvent<K, V> extends CacheEntryEvent<K, V> {
  private final K key;
  private final V value;
  private final @Nullable V oldValue;

  EntryEvent(Cache<K, V> source, EventType type, K key, V value, @Nullable V oldValue) {
    super(source, type);
    this.key = key;
    this.value = value;
    this.oldValue = oldValue;
  }

  @Override
  public K getKey() {
    return key;
  }

  @Override
  public V getValue() {
    return value;
  }

  @Override
  public @Nullable V getOldValue() {
    return oldValue;
  }

  @Override
  public boolean isOldValueAvailable() {
    return oldValue != null;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return CacheEntry.unwrap(this, type);
  }
}
