package io.cistern.internal.jcache.ops;

import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.support.Keys;
import io.cistern.internal.support.Warnings;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;
import javax.cache.integration.CacheLoaderException;
import javax.cache.integration.CompletionListener;
import org.jspecify.annotations.Nullable;

/** Runs {@code loadAll} on another thread, and tells its listener how it ended. */
final class BackgroundLoader<K, V> {

  private final CacheParts<K, V> parts;
  private final EntryLoader<K, V> loads;
  private final Executor executor;
  private final Runnable checkOpen;

  BackgroundLoader(
      CacheParts<K, V> parts, EntryLoader<K, V> loads, Executor executor, Runnable checkOpen) {
    this.parts = parts;
    this.loads = loads;
    this.executor = executor;
    this.checkOpen = checkOpen;
  }

  void start(Set<? extends K> keys, boolean replace, @Nullable CompletionListener listener) {
    List<K> copy = keys.stream().map(this::snapshotOf).toList();
    executor.execute(() -> loadAndReport(copy, replace, listener));
  }

  /** Returns an equal key that the caller cannot change any more, where there is one. */
  private K snapshotOf(K key) {
    try (Slot<K, V> slot = parts.store().slot(key)) {
      K copy = slot.isUsable() ? slot.copyOfKey() : key;
      return Keys.equal(key, copy) ? copy : key;
    }
  }

  private void loadAndReport(List<K> keys, boolean replace, @Nullable CompletionListener listener) {
    try {
      checkOpen.run();
      loads.loadAll(keys, replace, Need.PRESENCE);
    } catch (Throwable e) {
      if (listener == null) {
        new Warnings(parts.name()).warn("failed in loadAll.", e);
      } else {
        listener.onException(
            e instanceof Exception exception ? exception : new CacheLoaderException(e));
      }
      return;
    }
    if (listener != null) {
      listener.onCompletion();
    }
  }
}
