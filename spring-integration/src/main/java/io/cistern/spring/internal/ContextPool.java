package io.cistern.spring.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.jcache.host.Host;
import io.cistern.internal.jcache.host.HostedCache;
import io.cistern.internal.jcache.host.HostedManager;
import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.report.Units;
import io.cistern.internal.settings.Settings;
import io.cistern.jcache.CisternCachingProvider;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.ApplicationContext;

/**
 * The pool of one application context, and the managers that share it: one for the application, and
 * one for each persistence unit. Nothing is opened until something asks for a manager.
 *
 * <p>Each manager comes from a provider of its own, so no other context, and nobody who asks {@link
 * javax.cache.Caching}, can reach or close it. They share the pool by its name, which no other live
 * context has unless the settings say so.
 */
public final class ContextPool implements BeanFactoryPostProcessor, DisposableBean {
  private static final Map<String, String> SOURCE_NAMES =
      Map.of(
          "systemProperties",
          "system properties",
          "commandLineArgs",
          "the command line",
          "environment variable",
          "environment variables");

  private static final Set<String> NAMES_IN_USE = ConcurrentHashMap.newKeySet();

  private final ApplicationContext context;
  private final String name;
  private final CacheRegistry registry = new CacheRegistry();
  private final List<HostedManager> managers = new CopyOnWriteArrayList<>();
  private volatile @Nullable ContextSettings settings;

  @GuardedBy("this")
  private @Nullable HostedManager application;

  public ContextPool(ApplicationContext context) {
    this.context = context;
    name = reserveName(context.getEnvironment().getProperty("spring.application.name", "").strip());
  }

  /**
   * Does nothing. A post-processor is made before the application's beans and so destroyed after
   * them, which lets their {@code @PreDestroy} methods use caches.
   */
  @Override
  public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {}

  public CacheRegistry registry() {
    return registry;
  }

  /** Returns the managers that have been opened. */
  public List<HostedManager> managers() {
    return managers;
  }

  /** Reads the settings the first time, which may create beans and so holds no lock. */
  public ContextSettings settings() {
    ContextSettings known = settings;
    if (known == null) {
      known = ContextSettings.read(context, name);
      settings = known;
    }
    return known;
  }

  /** Returns the manager of the application's own caches, and opens it the first time. */
  public HostedManager applicationManager() {
    ContextSettings given = settings();
    synchronized (this) {
      if (application == null) {
        application = open(LabeledCache.APPLICATION, null, given);
      }
      return application;
    }
  }

  /**
   * Opens a manager for the persistence unit whose bean has this name.
   *
   * @param separate whether that name goes into the unit's keys in Redis
   */
  public HostedManager openUnitManager(String unit, boolean separate) {
    return open(unit, separate ? unit : null, settings());
  }

  private HostedManager open(String label, @Nullable String separateUnit, ContextSettings given) {
    var properties = (Properties) given.properties().clone();
    properties.put(Host.class, new LabelingHost(label, separateUnit, given.settings(), registry));
    HostedManager manager;
    try {
      manager =
          new CisternCachingProvider()
              .getCacheManager(given.uri(), context.getClassLoader(), properties)
              .unwrap(HostedManager.class);
    } catch (CacheException e) {
      throw ContextSettings.asSettingException(e);
    }
    managers.add(manager);
    if (registry.opened(manager.pool())) {
      announce((Engine) manager.pool(), given.settings());
    }
    return manager;
  }

  private static void announce(Engine pool, Settings settings) {
    List<String> sources =
        settings.sources().stream().map(name -> SOURCE_NAMES.getOrDefault(name, name)).toList();
    new SpringLogger()
        .log(
            System.Logger.Level.INFO,
            "Cistern's pool has %s in %s, with %s."
                .formatted(
                    Units.size(pool.size()),
                    pool.settings().backing(),
                    sources.isEmpty()
                        ? "the default settings"
                        : "settings from "
                            + EffectiveSetting.withoutCredentials(String.join(", ", sources))));
  }

  @Override
  public void destroy() {
    try {
      closeAll(List.copyOf(managers));
    } finally {
      NAMES_IN_USE.remove(name);
    }
  }

  /** A manager with unwritten changes throws, which must not keep the others and the pool open. */
  private static void closeAll(List<HostedManager> open) {
    if (!open.isEmpty()) {
      HostedManager last = open.get(open.size() - 1);
      try (last) {
        closeAll(open.subList(0, open.size() - 1));
      }
    }
  }

  /** Takes the first free name, so that an application's MBeans are named alike on every run. */
  private static String reserveName(String application) {
    String base = application.isEmpty() ? "application" : application.replaceAll("[^\\w.-]", "_");
    String candidate = base;
    for (int n = 2; !NAMES_IN_USE.add(candidate); n++) {
      candidate = base + "-" + n;
    }
    return candidate;
  }

  /** Adds one manager's caches to the registry, under that manager's label. */
  private record LabelingHost(
      String label, @Nullable String separateUnit, Settings settings, CacheRegistry registry)
      implements Host {
    @Override
    public String lastingName() {
      return "Spring's " + label;
    }

    @Override
    public System.Logger logger() {
      return new SpringLogger();
    }

    @Override
    public void created(HostedCache<?, ?> cache) {
      registry.add(label, cache);
    }

    @Override
    public void closed(HostedCache<?, ?> cache) {
      registry.remove(cache);
    }
  }
}
