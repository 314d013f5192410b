package io.cistern.spring.internal;

import io.cistern.Pool;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternCacheManager;
import java.net.URI;
import java.util.Properties;
import javax.cache.configuration.Configuration;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;

/** Passes every call on to another manager. Subclasses override what they do differently. */
public class ForwardingCacheManager implements CisternCacheManager {
  private final CisternCacheManager manager;

  public ForwardingCacheManager(CisternCacheManager manager) {
    this.manager = manager;
  }

  @Override
  public <K, V, C extends Configuration<K, V>> CisternCache<K, V> createCache(
      String name, C configuration) {
    return manager.createCache(name, configuration);
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return type.isInstance(this) ? type.cast(this) : manager.unwrap(type);
  }

  @Override
  public Pool pool() {
    return manager.pool();
  }

  @Override
  public CachingProvider getCachingProvider() {
    return manager.getCachingProvider();
  }

  @Override
  public URI getURI() {
    return manager.getURI();
  }

  @Override
  public ClassLoader getClassLoader() {
    return manager.getClassLoader();
  }

  @Override
  public Properties getProperties() {
    return manager.getProperties();
  }

  @Override
  public <K, V> @Nullable CisternCache<K, V> getCache(
      String name, Class<K> keyType, Class<V> valueType) {
    return manager.getCache(name, keyType, valueType);
  }

  @Override
  public <K, V> @Nullable CisternCache<K, V> getCache(String name) {
    return manager.getCache(name);
  }

  @Override
  public Iterable<String> getCacheNames() {
    return manager.getCacheNames();
  }

  @Override
  public void destroyCache(String name) {
    manager.destroyCache(name);
  }

  @Override
  public void enableManagement(String name, boolean enabled) {
    manager.enableManagement(name, enabled);
  }

  @Override
  public void enableStatistics(String name, boolean enabled) {
    manager.enableStatistics(name, enabled);
  }

  @Override
  public void close() {
    manager.close();
  }

  @Override
  public boolean isClosed() {
    return manager.isClosed();
  }
}
