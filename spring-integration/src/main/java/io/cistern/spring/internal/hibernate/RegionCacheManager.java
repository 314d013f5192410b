package io.cistern.spring.internal.hibernate;

import io.cistern.internal.jcache.host.HostedCache;
import io.cistern.spring.internal.CacheRegistry;
import io.cistern.spring.internal.LabeledCache;
import io.cistern.spring.internal.SpringCache;
import java.util.Collection;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;

/**
 * Shows Hibernate's regions as Spring caches, so that Actuator's {@code caches} endpoint can list
 * and clear them. Regions of one name in several persistence units appear as one.
 */
public final class RegionCacheManager implements CacheManager {
  private final CacheRegistry registry;
  private final Predicate<String> listedElsewhere;

  /** Creates a manager that does not list the regions which another one does. */
  public RegionCacheManager(CacheRegistry registry, Predicate<String> listedElsewhere) {
    this.registry = registry;
    this.listedElsewhere = listedElsewhere;
  }

  @Override
  public Collection<String> getCacheNames() {
    return registry.caches().stream()
        .filter(LabeledCache::isRegion)
        .map(LabeledCache::name)
        .distinct()
        .filter(name -> registry.regionsNamed(name).size() > 1 || !listedElsewhere.test(name))
        .toList();
  }

  @Override
  @SuppressWarnings("unchecked") // Hibernate's regions are untyped.
  public @Nullable Cache getCache(String name) {
    List<HostedCache<?, ?>> regions = registry.regionsNamed(name);
    return regions.isEmpty()
        ? null
        : new SpringCache(
            (HostedCache<Object, Object>) regions.get(0),
            /* allowNullValues= */ true,
            SimpleCacheErrorHandler::new,
            () -> regions.forEach(HostedCache::clear));
  }
}
