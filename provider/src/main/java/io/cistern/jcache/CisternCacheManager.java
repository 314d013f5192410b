package io.cistern.jcache;

import io.cistern.Pool;
import javax.cache.CacheManager;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;

/**
 * What a manager offers beyond the standard. Get it from {@code
 * manager.unwrap(CisternCacheManager.class)}.
 *
 * <p>Only Cistern implements it, and a later release may add methods.
 */
@SuppressWarnings("exports") // Users need not have JSpecify.
public interface CisternCacheManager extends CacheManager {
  /**
   * Returns the pool that holds this manager's caches, for its statistics and for byte caches. Its
   * {@code close} does nothing: other managers may share it, and it closes with the last of them.
   */
  Pool pool();

  @Override
  <K, V, C extends Configuration<K, V>> CisternCache<K, V> createCache(
      String name, C configuration);

  @Override
  <K, V> @Nullable CisternCache<K, V> getCache(String name);

  @Override
  <K, V> @Nullable CisternCache<K, V> getCache(String name, Class<K> keyType, Class<V> valueType);
}
