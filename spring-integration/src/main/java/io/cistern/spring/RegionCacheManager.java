package io.cistern.spring;

import java.util.Collection;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.jcache.JCacheCache;

/**
 * Shows Hibernate's regions as Spring caches, so that Actuator's {@code caches} endpoint can list
 * and clear them. Regions of one name in several persistence units appear as one.
 */
final class RegionCacheManager implements CacheManager {
  private final CacheRegistry registry;
  private final Predicate<String> listedElsewhere;

  /** Creates a manager that does not list the regions which another one does. */
  RegionCacheManager(CacheRegistry registry, Predicate<String> listedElsewhere) {
    this.registry = registry;
    this.listedElsewhere = listedElsewhere;
  }

  @Override
  public Collection<String> getCacheNames() {
    return registry.caches().stream()
        .filter(LabeledCache::isRegion)
        .map(LabeledCache::name)
        .distinct()
        .filter(name -> regionsNamed(name).size() > 1 || !listedElsewhere.test(name))
        .toList();
  }

  @Override
  public @Nullable Cache getCache(String name) {
    List<LabeledCache> regions = regionsNamed(name);
    return regions.isEmpty() ? null : new Regions(regions);
  }

  private List<LabeledCache> regionsNamed(String name) {
    return registry.named(name).stream().filter(LabeledCache::isRegion).toList();
  }

  private static final class Regions extends JCacheCache {
    private final List<LabeledCache> regions;

    @SuppressWarnings("unchecked") // Hibernate's regions are untyped.
    Regions(List<LabeledCache> regions) {
      super(regions.get(0).cache().unwrap(javax.cache.Cache.class));
      this.regions = regions;
    }

    /** Without its timestamps, Hibernate would take stale query results for current. */
    @Override
    public void clear() {
      regions.stream()
          .map(LabeledCache::cache)
          .filter(region -> !region.holdsTimestamps())
          .forEach(javax.cache.Cache::clear);
    }

    @Override
    public boolean invalidate() {
      boolean hadEntries = regions.stream().anyMatch(each -> each.cache().iterator().hasNext());
      clear();
      return hadEntries;
    }
  }
}
