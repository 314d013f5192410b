package io.cistern.jcache;

import io.cistern.internal.jcache.ManagerRegistry;
import java.lang.ref.WeakReference;
import java.net.URI;
import java.util.Objects;
import java.util.Properties;
import javax.cache.configuration.OptionalFeature;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;

/**
 * The JCache provider, which {@link javax.cache.Caching} finds on the class path.
 *
 * <p>A URI {@code cistern:NAME} names a manager; a {@code file:}, {@code jar:} or {@code
 * classpath:} URI also names a file of settings. Settings are read when a manager is created, and a
 * bad one throws {@link javax.cache.CacheException}. Null arguments stand for the defaults.
 */
@SuppressWarnings("exports") // Users need not have JSpecify.
public final class CisternCachingProvider implements CachingProvider {
  private static final URI DEFAULT_URI = URI.create("cistern:default");

  private final ManagerRegistry managers = new ManagerRegistry();

  // Fixed, so that every thread gets the same default manager; weak, since Caching keeps providers
  // for as long as their loader lives.
  private final WeakReference<ClassLoader> defaultLoader =
      new WeakReference<>(Thread.currentThread().getContextClassLoader());

  /** Creates a provider with no managers. Pools are shared by name with every other instance. */
  public CisternCachingProvider() {}

  @Override
  public CisternCacheManager getCacheManager(
      @Nullable URI uri, @Nullable ClassLoader loader, @Nullable Properties properties) {
    return managers.get(
        this,
        orDefault(uri),
        orDefault(loader),
        Objects.requireNonNullElseGet(properties, this::getDefaultProperties));
  }

  @Override
  public CisternCacheManager getCacheManager(@Nullable URI uri, @Nullable ClassLoader loader) {
    return getCacheManager(uri, loader, null);
  }

  @Override
  public CisternCacheManager getCacheManager() {
    return getCacheManager(null, null, null);
  }

  /** Returns the context class loader of the thread that created this provider. */
  @Override
  public ClassLoader getDefaultClassLoader() {
    return Objects.requireNonNullElse(defaultLoader.get(), getClass().getClassLoader());
  }

  @Override
  public URI getDefaultURI() {
    return DEFAULT_URI;
  }

  @Override
  public Properties getDefaultProperties() {
    return new Properties();
  }

  @Override
  public void close() {
    managers.close(manager -> true);
  }

  @Override
  public void close(@Nullable ClassLoader loader) {
    managers.close(manager -> orDefault(loader).equals(manager.getClassLoader()));
  }

  @Override
  public void close(@Nullable URI uri, @Nullable ClassLoader loader) {
    managers.close(
        manager ->
            orDefault(uri).equals(manager.getURI())
                && orDefault(loader).equals(manager.getClassLoader()));
  }

  @Override
  public boolean isSupported(OptionalFeature feature) {
    return feature == OptionalFeature.STORE_BY_REFERENCE;
  }

  private static URI orDefault(@Nullable URI uri) {
    return uri == null ? DEFAULT_URI : uri;
  }

  private ClassLoader orDefault(@Nullable ClassLoader loader) {
    return loader == null ? getDefaultClassLoader() : loader;
  }
}
