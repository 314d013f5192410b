package io.cistern.spring.internal;

import io.cistern.internal.support.Names;
import io.cistern.jcache.CisternCache;
import io.cistern.jcache.CisternCacheManager;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanCreationException;
import org.springframework.beans.factory.BeanCurrentlyInCreationException;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationContext;

/**
 * Creates the caches that the application declares, as Boot's JCache support does: those in {@code
 * spring.cache.cache-names}, and then those of its {@code JCacheManagerCustomizer} beans.
 *
 * <p>That happens as soon as the JCache manager, Spring's manager or a persistence unit is made,
 * whichever comes first. But a customizer may itself depend on that bean, for instance through a
 * writer that uses a repository. Creation is then postponed, at the latest until all singletons
 * exist.
 */
public final class DeclaredCaches implements SmartInitializingSingleton {
  private final ApplicationContext context;
  private final ContextPool pool;
  private final AtomicBoolean begun = new AtomicBoolean();
  private final Set<String> customized = ConcurrentHashMap.newKeySet();
  private volatile boolean postponed;

  public DeclaredCaches(ApplicationContext context, ContextPool pool) {
    this.context = context;
    this.pool = pool;
  }

  /** Returns the configuration of the caches that are created by name alone. */
  public Configuration<?, ?> defaultConfiguration() {
    Configuration<?, ?> bean = context.getBeanProvider(Configuration.class).getIfAvailable();
    return bean == null ? new MutableConfiguration<>() : bean;
  }

  /** Creates the caches, unless that has been done or needs a bean that is still being made. */
  public void createIfPossible() {
    try {
      create();
    } catch (BeanCreationException e) {
      boolean circular =
          e.contains(BeanCurrentlyInCreationException.class)
              || String.valueOf(e.getMostSpecificCause().getMessage())
                  .contains("Circular depends-on");
      if (begun.get() || !circular) {
        throw e;
      }
      postponed = true;
    }
  }

  /** Like {@link #createIfPossible}, but opens the application's manager only for customizers. */
  public void createIfCustomized() {
    if (BootCacheSupport.anyForJCacheManager(context)) {
      createIfPossible();
    }
  }

  @Override
  public void afterSingletonsInstantiated() {
    if (postponed) {
      create();
    }
  }

  /** Returns the cache of this name that a customizer has created, if it is still there. */
  public <K, V> @Nullable CisternCache<K, V> customized(String name) {
    return customized.contains(name) ? pool.applicationManager().getCache(name) : null;
  }

  private void create() {
    if (begun.get()) {
      return;
    }
    List<Consumer<javax.cache.CacheManager>> customizers =
        BootCacheSupport.forJCacheManager(context);
    Configuration<?, ?> defaults = defaultConfiguration();
    if (begun.compareAndSet(false, true)) {
      var manager = new Customizing(pool.applicationManager());
      for (String name : listedNames()) {
        manager.createListed(name, defaults);
      }
      customizers.forEach(customizer -> customizer.accept(manager));
      manager.listed.clear();
    }
  }

  private List<String> listedNames() {
    return BootCacheSupport.allowsJCache(context.getEnvironment())
        ? Binder.get(context.getEnvironment())
            .bind("spring.cache.cache-names", Bindable.listOf(String.class))
            .orElseGet(List::of)
        : List.of();
  }

  /** The application's manager as customizers see it. */
  private final class Customizing extends ForwardingCacheManager {
    /** The caches that were created just for being listed. A customizer may create them anew. */
    private final Set<String> listed = ConcurrentHashMap.newKeySet();

    Customizing(CisternCacheManager manager) {
      super(manager);
    }

    <K, V> void createListed(String name, Configuration<K, V> defaults) {
      if (getCache(name) == null) {
        super.createCache(name, defaults);
        listed.add(name);
      }
    }

    @Override
    public <K, V, C extends Configuration<K, V>> CisternCache<K, V> createCache(
        String name, C configuration) {
      CisternCache<?, ?> standIn = listed.remove(name) ? getCache(name) : null;
      if (standIn != null) {
        standIn.close();
      }
      CisternCache<K, V> cache = super.createCache(name, configuration);
      customized.add(name);
      if (!pool.registry().regionsNamed(name).isEmpty()) {
        System.getLogger("io.cistern.spring")
            .log(
                Level.WARNING,
                ("A JCacheManagerCustomizer created cache %s after Hibernate had made its region of"
                        + " that name, so the region does not use it. Keep the customizers from"
                        + " depending on JPA beans, for instance with @Lazy, or give the region its"
                        + " settings under cistern.caches.")
                    .formatted(Names.quote(name)));
      }
      return cache;
    }
  }
}
