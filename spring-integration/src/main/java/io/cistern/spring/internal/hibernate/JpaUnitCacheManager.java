package io.cistern.spring.internal.hibernate;

import io.cistern.internal.jcache.host.HostedCache;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternConfiguration;
import io.cistern.spring.internal.CacheRegistry;
import io.cistern.spring.internal.ContextPool;
import io.cistern.spring.internal.DeclaredCaches;
import io.cistern.spring.internal.ForwardingCacheManager;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;

/**
 * The manager that one persistence unit gets. Its regions are its own, because Hibernate closes the
 * manager that it is given, and two units may have regions of one name over different databases.
 *
 * <p>A cache that a customizer has created under a region's name becomes that region for the first
 * unit that asks. Each later unit gets a new cache with the same configuration, and so does every
 * unit that needs keys of its own in Redis.
 */
final class JpaUnitCacheManager extends ForwardingCacheManager {
  private final String unit;
  private final boolean separate;
  private final CacheRegistry registry;
  private final DeclaredCaches declared;

  /** Creates a manager that, if {@code separate}, has keys of its own in Redis. */
  JpaUnitCacheManager(String unit, boolean separate, ContextPool pool, DeclaredCaches declared) {
    super(pool.openUnitManager(unit, separate));
    this.separate = separate;
    this.unit = unit;
    this.registry = pool.registry();
    this.declared = declared;
  }

  @Override
  @SuppressWarnings("unchecked") // A class literal cannot name the configuration's type arguments.
  public <K, V> @Nullable CisternCache<K, V> getCache(String name) {
    CisternCache<K, V> own = super.getCache(name);
    CisternCache<K, V> customized = own == null ? declared.customized(name) : null;
    if (customized == null) {
      return own;
    }
    HostedCache<?, ?> hosted = customized.unwrap(HostedCache.class);
    if (!(separate && hosted.link() != null) && registry.assignToUnit(unit, hosted)) {
      return customized;
    }
    Configuration<K, V> configuration = customized.getConfiguration(CisternConfiguration.class);
    return createCache(name, configuration);
  }
}
