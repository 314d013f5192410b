package io.cistern.spring;

import static java.util.stream.Collectors.joining;

import io.cistern.internal.support.Names;
import io.cistern.spring.internal.ContextPool;
import io.cistern.spring.internal.EnvironmentSettings;
import io.cistern.spring.internal.SpringCacheManager;
import java.util.List;
import java.util.Map;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;

/** Warns, once the application has started, of cache settings that have no effect on it. */
final class UnusedSettingsWarner implements ApplicationListener<ContextRefreshedEvent> {

  /** Settings left over from other cache providers, each with the advice on what replaces it. */
  private static final Map<String, String> LEFT_OVER =
      Map.of(
          "spring.cache.caffeine.spec",
          "Use cistern.defaults.ttl for expireAfterWrite and cistern.defaults.tti for"
              + " expireAfterAccess; cistern.pool.size bounds all caches together.",
          "spring.cache.redis.time-to-live",
          "Use cistern.defaults.ttl.");

  private final ApplicationContext context;
  private final ContextPool pool;

  UnusedSettingsWarner(ApplicationContext context, ContextPool pool) {
    this.context = context;
    this.pool = pool;
  }

  @Override
  public void onApplicationEvent(ContextRefreshedEvent event) {
    Environment environment = context.getEnvironment();
    if (!context.equals(event.getApplicationContext())) {
      return;
    }
    if (environment instanceof ConfigurableEnvironment configurable) {
      warnOfMisplacedKeys(configurable);
    }
    if (context.getBeanNamesForType(SpringCacheManager.class, false, false).length > 0) {
      LEFT_OVER.forEach(
          (key, cure) -> {
            if (environment.containsProperty(key)) {
              warn(key + " has no effect on Cistern's caches. " + cure);
            }
          });
    } else if (pool.managers().isEmpty()
        && !environment.getProperty("spring.cache.type", "").strip().equalsIgnoreCase("none")) {
      warnOfUnopenedPool(environment);
    }
  }

  /** In YAML, a block that is indented too far ends up under {@code spring}. */
  private static void warnOfMisplacedKeys(ConfigurableEnvironment environment) {
    for (var source : environment.getPropertySources()) {
      if (source instanceof EnumerablePropertySource<?> listed) {
        for (String key : listed.getPropertyNames()) {
          if (key.startsWith("spring.cistern.") || key.startsWith("spring.cache.cistern.")) {
            warn(Names.quote(key) + " has no effect. Move 'cistern' to the top level.");
          }
        }
      }
    }
  }

  private static void warnOfUnopenedPool(Environment environment) {
    String keys;
    try {
      keys =
          EnvironmentSettings.read(environment).stream()
              .flatMap(List::stream)
              .map(setting -> Names.quote(setting.key()))
              .collect(joining(", "));
    } catch (IllegalArgumentException unresolvedPlaceholder) {
      keys = "those under 'cistern'";
    }
    if (!keys.isEmpty()) {
      warn(
          "The application has another CacheManager and nothing has asked for Cistern's, so these"
              + " settings have no effect: "
              + keys
              + ". Build the manager over the javax.cache.CacheManager bean, or take them out.");
    }
  }

  private static void warn(String message) {
    System.getLogger("io.cistern.spring").log(System.Logger.Level.WARNING, message);
  }
}
