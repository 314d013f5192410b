package io.cistern.internal.jcache.writebehind;

import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Store;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import javax.cache.integration.CacheLoader;
import org.jspecify.annotations.Nullable;

/**
 * Answers for an unwritten key with what the writer is going to get, since the loader would give
 * what was there before. Loads hold their keys' locks, so no key becomes unwritten during one.
 */
record WriteBehindLoader<K, V>(
    CacheLoader<K, V> loader, Store<K, V> store, PendingWrites<K, V> unwritten)
    implements CacheLoader<K, V> {

  @Override
  public @Nullable V load(K key) {
    var found = new HashMap<K, V>();
    return recall(key, found) ? found.get(key) : loader.load(key);
  }

  @Override
  public Map<K, V> loadAll(Iterable<? extends K> keys) {
    var found = new HashMap<K, V>();
    var rest = new LinkedHashSet<K>();
    for (K key : keys) {
      if (!recall(key, found)) {
        rest.add(key);
      }
    }
    Map<K, V> loaded = rest.isEmpty() ? null : loader.loadAll(new LinkedHashSet<>(rest));
    if (loaded != null) {
      rest.forEach(key -> found.computeIfAbsent(key, loaded::get));
    }
    return found;
  }

  /** Returns whether the key is unwritten, and if so adds its value, unless it was removed. */
  private boolean recall(K key, Map<K, V> found) {
    Slot<K, V> slot = store.detachedSlot(key);
    PendingKey<K, V> pending = unwritten.find(slot);
    if (pending == null) {
      return false;
    }
    try {
      V value = pending.latest.value();
      if (value != null) {
        found.put(key, slot.copyOf(value));
      }
      return true;
    } catch (IllegalStateException released) {
      if (pending.done) {
        return false;
      }
      throw released;
    }
  }
}
