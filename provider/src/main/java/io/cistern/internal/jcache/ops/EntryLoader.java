package io.cistern.internal.jcache.ops;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.jcache.ops.Change.Intent;
import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.lock.KeyLock;
import io.cistern.internal.support.Names;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheLoaderException;
import org.jspecify.annotations.Nullable;

/**
 * Calls the cache's loader, under the locks of the keys that it loads.
 *
 * <p>Threads that miss a key during its load wait for the lock, and then find the entry. If there
 * is none to find, because the loader gave null or the value did not fit, the outcome is left as a
 * note on the lock, so that there is still only one load. A failure is not shared: the next thread
 * tries for itself.
 */
final class EntryLoader<K, V> {
  /** The note on a key's lock while the loader runs for it. */
  private static final Object LOADING = new Object();

  /** The note on the lock of a load that left no entry. Its value is only ever copied. */
  private record Unstored(@Nullable Object value, long clearMark) {}

  private final CacheParts<K, V> parts;
  private final WritePath<K, V> path;
  private final CacheLoader<K, V> loader;

  EntryLoader(CacheParts<K, V> parts, WritePath<K, V> path, CacheLoader<K, V> loader) {
    this.parts = parts;
    this.path = path;
    this.loader = loader;
  }

  /** Returns the value of a key that has just been missed. */
  @SuppressWarnings("unchecked") // Only this class leaves notes, and only with values of its cache.
  @Nullable V load(Slot<K, V> slot) {
    if (!slot.isUsable()) {
      return call(() -> loader.load(slot.key()));
    }
    var lock = new KeyLock(slot.hash(), slot.key());
    for (KeyLock other; (other = parts.locks().tryLock(lock)) != null; ) {
      if (other.isMine() && other.note() != LOADING) {
        // A listener or processor reads its own key: it may have the value, but not store it.
        return loadUnder(other, slot.key());
      }
      parts.locks().await(other);
      if (other.note() instanceof Unstored note && !parts.clears().anySince(note.clearMark())) {
        return note.value() == null ? null : slot.copyOf((V) note.value());
      }
    }
    var change = new Change<>(slot, Need.VALUE);
    try {
      path.attach(change, lock);
      V value = path.applyLocked(change, this::loadIfAbsent);
      leaveNote(change, value);
      return value;
    } finally {
      path.unlock(change);
    }
  }

  /** Calls the loader for a key whose lock this thread holds. */
  @Nullable V loadUnder(KeyLock lock, K key) {
    lock.setNote(LOADING);
    try {
      return call(() -> loader.load(key));
    } finally {
      lock.setNote(null);
    }
  }

  /**
   * Loads, in one call, the keys that are absent or all of them.
   *
   * @param need {@link Need#VALUE} to have the entries that exist by now among the results
   */
  Map<K, V> loadAll(Collection<? extends K> keys, boolean replace, Need need) {
    var results = new HashMap<K, V>();
    var slots = new ArrayList<Slot<K, V>>();
    keys.forEach(key -> slots.add(parts.store().detachedSlot(key)));
    try (var batch = new Batch<>(parts, path, slots, need)) {
      var wanted = new ArrayList<Change<K, V>>();
      for (Change<K, V> change : batch.begin()) {
        if (replace || !change.exists()) {
          wanted.add(change);
        } else {
          putUnlessNull(results, change, change.current());
          path.unlock(change);
        }
      }
      Map<K, V> loaded = callAll(wanted);
      Consumer<Change<K, V>> decision =
          change -> {
            V value = loaded.get(change.slot.key());
            if (value != null && change.slot.isUsable() && (replace || !change.exists())) {
              change.decide(Intent.LOAD, value);
            }
          };
      wanted.forEach(change -> batch.decide(change, decision));
      wanted.forEach(path::sendAhead);
      batch.finishEach(
          wanted,
          change -> {
            V value = loaded.get(change.slot.key());
            batch.commit(change, decision);
            putUnlessNull(results, change, value);
            leaveNote(change, value);
          });
    }
    return results;
  }

  private @Nullable V loadIfAbsent(Change<K, V> change) {
    if (change.exists()) {
      return change.current();
    }
    V value = loadUnder(requireNonNull(change.lock), change.slot.key());
    if (value != null) {
      change.decide(Intent.LOAD, value);
    }
    return value;
  }

  private void leaveNote(Change<K, V> change, @Nullable V value) {
    if (!change.exists() && !change.stored) {
      V copy = value == null ? null : change.slot.copyOf(value);
      requireNonNull(change.lock).setNote(new Unstored(copy, change.clearMark));
    }
  }

  private Map<K, V> callAll(List<Change<K, V>> changes) {
    var keys = new LinkedHashSet<K>();
    changes.forEach(change -> keys.add(change.slot.key()));
    Map<K, V> loaded = keys.isEmpty() ? null : call(() -> loader.loadAll(keys));
    return loaded == null ? Map.of() : loaded;
  }

  private <T> @Nullable T call(Supplier<@Nullable T> load) {
    try {
      return parts.statistics().loads.<@Nullable T>time(load);
    } catch (CacheLoaderException e) {
      throw e;
    } catch (Exception e) {
      throw new CacheLoaderException(
          "The loader of cache " + Names.quote(parts.name()) + " failed.", e);
    }
  }

  private void putUnlessNull(Map<K, V> results, Change<K, V> change, @Nullable V value) {
    if (value != null) {
      results.put(change.slot.key(), value);
    }
  }
}
