package io.cistern.internal.jcache;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.jcache.store.pool.FallbackStore;
import io.cistern.internal.jcache.store.pool.PoolStore;
import io.cistern.internal.settings.Option;
import io.cistern.internal.settings.Settings;
import io.cistern.internal.support.Warnings;
import io.cistern.jcache.CisternConfiguration;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongFunction;

/** Gives the by-value caches of one manager a place on the heap for what cannot be copied. */
final class HeapFallbacks {
  private static final long DEFAULT_MAX_ENTRIES = 10_000;

  /** Classes that are generated without end must not fill the heap or the log with their names. */
  private static final int MAX_CLASSES_LOGGED = 1000;

  private final boolean enabled;
  private final long maxEntries;
  private final Set<String> logged = ConcurrentHashMap.newKeySet();

  /** Only a manager that the Spring Boot starter hosts has fallbacks. */
  HeapFallbacks(Settings settings, boolean hosted) {
    enabled = hosted && settings.get(Option.FALLBACK).orElse(true);
    maxEntries =
        settings
            .get(Option.FALLBACK_MAX_ENTRIES)
            .map(limit -> limit.orElse(Long.MAX_VALUE))
            .orElse(DEFAULT_MAX_ENTRIES);
  }

  /**
   * Returns the store with a fallback. A cache with a serializer of its own gets none, since that
   * serializer's failures are faults that its author should hear of.
   *
   * @param newHeap makes a by-reference store of at most this many entries
   */
  <K, V> Store<K, V> addTo(
      PoolStore<K, V> pool,
      String name,
      CisternConfiguration<K, V> configuration,
      LongFunction<Store<K, V>> newHeap) {
    if (!enabled
        || configuration.getKeySerializerFactory() != null
        || configuration.getValueSerializerFactory() != null) {
      return pool;
    }
    long limit = Math.min(maxEntries, configuration.getMaxEntries());
    return new FallbackStore<>(
        pool, () -> newHeap.apply(limit), (object, why) -> logOnce(name, object, why));
  }

  private void logOnce(String cache, Object object, CodecException why) {
    Class<?> type = Objects.requireNonNullElse(why.culprit(), object.getClass());
    if (logged.size() < MAX_CLASSES_LOGGED && logged.add(type.getName())) {
      new Warnings(cache)
          .warn(
              "keeps a %s on the heap, by reference, as it cannot be copied into the pool. %s"
                  .formatted(object.getClass().getTypeName(), why.getMessage()),
              null);
    }
  }
}
