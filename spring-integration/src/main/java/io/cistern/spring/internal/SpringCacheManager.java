package io.cistern.spring.internal;

import io.cistern.internal.jcache.host.HostedCache;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Supplier;
import java.util.stream.StreamSupport;
import javax.cache.CacheException;
import javax.cache.configuration.Configuration;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.jcache.JCacheCacheManager;

/**
 * Spring's JCache manager, with caches that are created when they are first asked for. It keeps its
 * own map of them, because the one that it inherits never lets go of a cache that was destroyed.
 */
public final class SpringCacheManager extends JCacheCacheManager {
  /** A cache, and what callers get for it, which may be a decorator that waits for transactions. */
  private record Views(SpringCache plain, Cache decorated) {}

  private final Configuration<?, ?> configuration;
  private final Supplier<CacheErrorHandler> errorHandler;
  private final CacheRegistry registry;
  private final ConcurrentMap<String, Views> caches = new ConcurrentHashMap<>();

  public SpringCacheManager(
      javax.cache.CacheManager jcache,
      Configuration<?, ?> configuration,
      Supplier<CacheErrorHandler> errorHandler,
      CacheRegistry registry) {
    super(jcache);
    this.configuration = configuration;
    this.errorHandler = errorHandler;
    this.registry = registry;
    registry.observe(gone -> forgetIfClosed(gone.name()));
  }

  /** Called after the customizers have run. Views made before that have old settings, and go. */
  @Override
  protected Collection<Cache> loadCaches() {
    caches.clear();
    return List.of();
  }

  @Override
  public Cache getCache(String name) {
    Views views = caches.get(name);
    return views != null && views.plain.isOpen() ? views.decorated : getMissingCache(name);
  }

  @Override
  protected Cache getMissingCache(String name) {
    return open(name).decorated;
  }

  @Override
  public Collection<String> getCacheNames() {
    return StreamSupport.stream(jcache().getCacheNames().spliterator(), false).toList();
  }

  /** Overrides a method that came with Spring 7. It tells no listener or writer, as there. */
  @SuppressWarnings("UnusedMethod")
  public void resetCaches() {
    if (!jcache().isClosed()) {
      getCacheNames().forEach(name -> open(name).plain.reset());
    }
  }

  private Views open(String name) {
    HostedCache<Object, Object> cache = findOrCreate(name);
    var plain =
        new SpringCache(cache, isAllowNullValues(), errorHandler, () -> clearRegionsLike(cache));
    return caches.merge(
        name,
        new Views(plain, decorateCache(plain)),
        (rival, own) -> rival.plain.isOpen() ? rival : own);
  }

  /**
   * Under Boot's own support, code can clear a region by asking Spring for the entity's class name.
   * That works here too. A name without a dot is more likely shared with a region by chance.
   */
  private void clearRegionsLike(HostedCache<?, ?> cache) {
    if (cache.getName().contains(".")) {
      registry.regionsNamed(cache.getName()).stream()
          .filter(region -> region != cache)
          .forEach(HostedCache::clear);
    }
  }

  private void forgetIfClosed(String name) {
    caches.computeIfPresent(name, (unused, views) -> views.plain.isOpen() ? views : null);
  }

  @SuppressWarnings("unchecked") // Spring's caches are untyped; a typed one checks for itself.
  private HostedCache<Object, Object> findOrCreate(String name) {
    javax.cache.Cache<?, ?> found = jcache().getCache(name);
    try {
      found = found != null ? found : jcache().createCache(name, configuration);
    } catch (CacheException e) {
      found = jcache().getCache(name); // Another thread may have been first.
      if (found == null) {
        throw e;
      }
    }
    return found.unwrap(HostedCache.class);
  }

  private javax.cache.CacheManager jcache() {
    return Objects.requireNonNull(getCacheManager());
  }
}
