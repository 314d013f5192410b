package io.cistern.spring.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.Pool;
import io.cistern.internal.jcache.host.HostedCache;
import io.cistern.internal.jcache.store.RemoteLink;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The pool and the open caches of one application context, for whatever reports on them. */
public final class CacheRegistry {
  /** Hears of changes one at a time, under the registry's lock. */
  public interface Observer {
    default void opened(Pool pool) {}

    default void added(LabeledCache cache) {}

    /** Called when a manager has its first shared cache. */
    default void linked(String label, RemoteLink link) {}

    void removed(LabeledCache cache);
  }

  @GuardedBy("this")
  private final Map<String, Map<String, LabeledCache>> byNameAndLabel = new LinkedHashMap<>();

  @GuardedBy("this")
  private final List<Observer> observers = new ArrayList<>();

  @GuardedBy("this")
  private @Nullable Pool pool;

  @GuardedBy("this")
  private final Map<String, RemoteLink> links = new LinkedHashMap<>();

  /** Returns nothing until the first manager has opened the pool. */
  public synchronized Optional<Pool> pool() {
    return Optional.ofNullable(pool);
  }

  public synchronized List<LabeledCache> caches() {
    return byNameAndLabel.values().stream().flatMap(named -> named.values().stream()).toList();
  }

  /** Returns the link to Redis of each manager that has had a shared cache, by its label. */
  public synchronized Map<String, RemoteLink> links() {
    return new LinkedHashMap<>(links);
  }

  private synchronized List<LabeledCache> named(String name) {
    return List.copyOf(byNameAndLabel.getOrDefault(name, Map.of()).values());
  }

  /** Returns the regions of this name, one for each persistence unit that has one. */
  public List<HostedCache<?, ?>> regionsNamed(String name) {
    return named(name).stream()
        .filter(LabeledCache::isRegion)
        .<HostedCache<?, ?>>map(LabeledCache::cache)
        .toList();
  }

  /** Tells the observer of the pool and the caches that are open now, and then of each change. */
  public synchronized void observe(Observer observer) {
    observers.add(observer);
    pool().ifPresent(observer::opened);
    caches().forEach(observer::added);
    links.forEach(observer::linked);
  }

  /** Returns whether the pool is new. */
  synchronized boolean opened(Pool opened) {
    if (pool != null) {
      return false;
    }
    pool = opened;
    observers.forEach(observer -> observer.opened(opened));
    return true;
  }

  synchronized void add(String label, HostedCache<?, ?> cache) {
    if (cache.isClosed()) {
      return;
    }
    var added = new LabeledCache(label, cache);
    LabeledCache predecessor =
        byNameAndLabel
            .computeIfAbsent(added.name(), name -> new LinkedHashMap<>(2))
            .put(label, added);
    if (predecessor != null) {
      observers.forEach(observer -> observer.removed(predecessor)); // It is still closing.
    }
    observers.forEach(observer -> observer.added(added));
    RemoteLink link = cache.link();
    if (link != null && !links.containsValue(link)) {
      links.put(label, link);
      observers.forEach(observer -> observer.linked(label, link));
    }
  }

  synchronized void remove(HostedCache<?, ?> cache) {
    for (LabeledCache each : named(cache.getName())) {
      if (each.cache() == cache) {
        byNameAndLabel.computeIfPresent(
            each.name(),
            (name, named) ->
                named.remove(each.managerLabel(), each) && named.isEmpty() ? null : named);
        observers.forEach(observer -> observer.removed(each));
      }
    }
  }

  /**
   * Makes one of Spring's caches a region of the persistence unit with this label. Returns false if
   * another unit has it.
   */
  public synchronized boolean assignToUnit(String label, HostedCache<?, ?> cache) {
    List<LabeledCache> named = named(cache.getName());
    if (named.contains(new LabeledCache(LabeledCache.APPLICATION, cache))) {
      remove(cache);
      add(label, cache);
      return true;
    }
    return named.contains(new LabeledCache(label, cache));
  }
}
