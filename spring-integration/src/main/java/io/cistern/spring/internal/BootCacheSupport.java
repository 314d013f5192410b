package io.cistern.spring.internal;

import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Finds the types, settings and customizer beans of Boot's own cache support. Boot 4 moved the
 * types to other packages, so they are found by name and called by reflection.
 */
public final class BootCacheSupport {
  private static final String JCACHE_MANAGER = "JCacheManagerCustomizer";

  private static final List<String> PACKAGES =
      List.of(
          "org.springframework.boot.autoconfigure.cache.",
          "org.springframework.boot.actuate.metrics.cache.",
          "org.springframework.boot.cache.autoconfigure.",
          "org.springframework.boot.cache.metrics.");

  private BootCacheSupport() {}

  public static Optional<Class<?>> typeNamed(String simpleName, @Nullable ClassLoader loader) {
    return PACKAGES.stream()
        .map(prefix -> prefix + simpleName)
        .filter(name -> ClassUtils.isPresent(name, loader))
        .<Class<?>>map(name -> ClassUtils.resolveClassName(name, loader))
        .findFirst();
  }

  /** Returns whether {@code spring.cache.type} leaves Spring's caches to a JCache provider. */
  public static boolean allowsJCache(Environment environment) {
    String type = environment.getProperty("spring.cache.type", "").strip();
    return type.isEmpty() || type.equalsIgnoreCase("jcache");
  }

  /** Returns what the {@code JCachePropertiesCustomizer} beans set. */
  static Properties customizedProperties(ApplicationContext context) {
    var properties = new Properties();
    find(context, "JCachePropertiesCustomizer", Properties.class)
        .forEach(customizer -> customizer.accept(properties));
    return properties;
  }

  /** Returns whether there is a {@code JCacheManagerCustomizer} bean, and creates none. */
  static boolean anyForJCacheManager(ApplicationContext context) {
    return typeNamed(JCACHE_MANAGER, context.getClassLoader())
        .filter(type -> context.getBeanNamesForType(type, true, false).length > 0)
        .isPresent();
  }

  /** Creates and returns the {@code JCacheManagerCustomizer} beans, in their order. */
  static List<Consumer<javax.cache.CacheManager>> forJCacheManager(ApplicationContext context) {
    return find(context, JCACHE_MANAGER, javax.cache.CacheManager.class);
  }

  /** Runs the {@code CacheManagerCustomizer} beans through Boot, which matches their types. */
  public static void customize(CacheManager manager, ApplicationContext context) {
    Optional<Class<?>> customizer = typeNamed("CacheManagerCustomizer", context.getClassLoader());
    Optional<Class<?>> invoker = typeNamed("CacheManagerCustomizers", context.getClassLoader());
    if (customizer.isPresent() && invoker.isPresent()) {
      List<?> beans = context.getBeanProvider(customizer.get()).orderedStream().toList();
      Object all =
          BeanUtils.instantiateClass(BeanUtils.getResolvableConstructor(invoker.get()), beans);
      call(invoker.get(), all, CacheManager.class, manager);
    }
  }

  private static <T> List<Consumer<T>> find(
      ApplicationContext context, String name, Class<T> parameter) {
    Class<?> type = typeNamed(name, context.getClassLoader()).orElse(null);
    if (type == null) {
      return List.of();
    }
    return context
        .getBeanProvider(type)
        .orderedStream()
        .<Consumer<T>>map(bean -> argument -> call(type, bean, parameter, argument))
        .toList();
  }

  private static <T> void call(Class<?> type, Object customizer, Class<T> parameter, T argument) {
    ReflectionUtils.invokeMethod(
        ClassUtils.getMethod(type, "customize", parameter), customizer, argument);
  }
}
