package io.cistern.internal.jcache.ops;

import io.cistern.internal.jcache.ops.Change.Need;
import io.cistern.internal.jcache.parts.CacheParts;
import io.cistern.internal.jcache.store.RemoteSlot;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.Slot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.EntryProcessorResult;
import org.jspecify.annotations.Nullable;

/** {@code invoke} and {@code invokeAll}. */
final class Processors<K, V> {
  /**
   * Runs a method with {@code sync=true} under Spring's own JCache support, if its key is absent.
   */
  private static final String SPRINGS_LOADER =
      "org.springframework.cache.jcache.JCacheCache$ValueLoaderEntryProcessor";

  private final CacheParts<K, V> parts;
  private final WritePath<K, V> path;
  private final @Nullable EntryLoader<K, V> readThrough;

  Processors(
      CacheParts<K, V> parts, WritePath<K, V> path, @Nullable EntryLoader<K, V> readThrough) {
    this.parts = parts;
    this.path = path;
    this.readThrough = readThrough;
  }

  <T> @Nullable T invoke(K key, EntryProcessor<K, V, T> processor, Object[] arguments) {
    try (Slot<K, V> slot = parts.store().slot(key)) {
      Function<Change<K, V>, @Nullable T> run =
          change ->
              new ProcessorEntry<>(change, parts.types(), readThrough).run(processor, arguments);
      return slot instanceof RemoteSlot && processor.getClass().getName().equals(SPRINGS_LOADER)
          ? load(slot, run)
          : path.<@Nullable T>apply(slot, Need.COUNTED_VALUE, run);
    }
  }

  /** Runs a processor that is really a read, and so returns its result even if the store fails. */
  private <T> @Nullable T load(Slot<K, V> slot, Function<Change<K, V>, @Nullable T> run) {
    var results = new ArrayList<@Nullable T>(1);
    try {
      return path.<@Nullable T>apply(
          slot,
          Need.COUNTED_VALUE,
          change -> {
            results.add(0, run.apply(change));
            return results.get(0);
          });
    } catch (RemoteStoreException e) {
      return results.isEmpty() ? runUncached(slot, run) : results.get(0);
    }
  }

  /** Runs the processor as if the key were absent, and drops what it decides. */
  private <T> @Nullable T runUncached(Slot<K, V> slot, Function<Change<K, V>, @Nullable T> run) {
    var change = new Change<>(slot, Need.COUNTED_VALUE);
    parts.statistics().countLookup(false);
    try {
      path.attach(change, parts.locks().lock(slot.hash(), slot.key()));
      return run.apply(change);
    } finally {
      path.unlock(change);
    }
  }

  <T> Map<K, EntryProcessorResult<T>> invokeAll(
      Set<? extends K> keys,
      EntryProcessor<K, V, T> processor,
      Object[] arguments,
      Runnable checkOpen) {
    var results = new HashMap<K, EntryProcessorResult<T>>();
    for (K key : keys) {
      try {
        checkOpen.run();
        T result = invoke(key, processor, arguments);
        if (result != null) {
          results.put(key, () -> result);
        }
      } catch (RuntimeException e) {
        checkOpen.run();
        var failure =
            e instanceof EntryProcessorException own ? own : new EntryProcessorException(e);
        results.put(
            key,
            () -> {
              throw failure;
            });
      }
    }
    return results;
  }
}
