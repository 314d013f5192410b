package io.cistern.internal.jcache.event;

import io.cistern.jcache.CacheEntryEvictedListener;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryEventFilter;
import javax.cache.event.CacheEntryExpiredListener;
import javax.cache.event.CacheEntryListener;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.event.CacheEntryUpdatedListener;
import javax.cache.event.EventType;
import org.jspecify.annotations.Nullable;

/** One listener with its filter, and the one method, if any, that takes each kind of event. */
final class ListenerRegistration<K, V> {
  private record Route<K, V>(
      EventType type, Consumer<Iterable<CacheEntryEvent<? extends K, ? extends V>>> method) {}

  final CacheEntryListenerConfiguration<K, V> configuration;
  final CacheEntryListener<K, V> listener;
  final @Nullable CacheEntryEventFilter<? super K, ? super V> filter;

  /** Null for a synchronous listener. */
  final @Nullable EventQueue queue;

  private final Cache<K, V> source;
  private final Map<EventKind, Route<K, V>> routes = new EnumMap<>(EventKind.class);

  @SuppressWarnings("unchecked") // A listener only consumes keys and values.
  ListenerRegistration(
      Cache<K, V> source,
      CacheEntryListenerConfiguration<K, V> configuration,
      @Nullable EventType evictionsAs,
      @Nullable EventQueue queue,
      Consumer<@Nullable Object> closer) {
    this.source = source;
    this.configuration = configuration;
    this.queue = queue;
    listener = (CacheEntryListener<K, V>) configuration.getCacheEntryListenerFactory().create();
    var filters = configuration.getCacheEntryEventFilterFactory();
    try {
      filter = filters == null ? null : filters.create();
    } catch (Throwable e) {
      closer.accept(listener);
      throw e;
    }

    if (listener instanceof CacheEntryCreatedListener<K, V> created) {
      routes.put(EventKind.CREATED, new Route<>(EventType.CREATED, created::onCreated));
    }
    if (listener instanceof CacheEntryUpdatedListener<K, V> updated) {
      routes.put(EventKind.UPDATED, new Route<>(EventType.UPDATED, updated::onUpdated));
    }
    if (listener instanceof CacheEntryRemovedListener<K, V> removed) {
      routes.put(EventKind.REMOVED, new Route<>(EventType.REMOVED, removed::onRemoved));
    }
    if (listener instanceof CacheEntryExpiredListener<K, V> expired) {
      routes.put(EventKind.EXPIRED, new Route<>(EventType.EXPIRED, expired::onExpired));
    }
    if (listener instanceof CacheEntryEvictedListener<K, V> evicted) {
      routes.put(EventKind.EVICTED, new Route<>(EventType.REMOVED, evicted::onEvicted));
    } else if (evictionsAs != null) {
      Route<K, V> standard = routes.get(EventKind.valueOf(evictionsAs.name()));
      if (standard != null) {
        routes.put(EventKind.EVICTED, standard);
      }
    }
  }

  boolean listensTo(EventKind kind) {
    return routes.containsKey(kind);
  }

  /** Runs the filter and the listener on this thread. */
  void deliver(EventKind kind, K key, V value, @Nullable V oldValue) {
    Route<K, V> route = routes.get(kind);
    if (route != null) {
      var event = new EntryEvent<>(source, route.type(), key, value, oldValue);
      if (filter == null || filter.evaluate(event)) {
        route.method().accept(List.of(event));
      }
    }
  }
}
