package io.cistern.spring.internal;

import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.springframework.beans.BeanUtils;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Finds and calls the customizer beans that an application has written for Boot's own cache
 * support. Boot 4 moved their interfaces to another package, so this goes by name and reflection.
 */
public final class BootCacheSupport {
  private static final String JCACHE_MANAGER = "JCacheManagerCustomizer";

  private BootCacheSupport() {}

  /** Returns what the {@code JCachePropertiesCustomizer} beans set. */
  static Properties customizedProperties(ApplicationContext context) {
    var properties = new Properties();
    find(context, "JCachePropertiesCustomizer", Properties.class)
        .forEach(customizer -> customizer.accept(properties));
    return properties;
  }

  /** Returns whether there is a {@code JCacheManagerCustomizer} bean, and creates none. */
  static boolean anyForJCacheManager(ApplicationContext context) {
    return BootTypes.named(JCACHE_MANAGER, context.getClassLoader())
        .filter(type -> context.getBeanNamesForType(type, true, false).length > 0)
        .isPresent();
  }

  /** Creates and returns the {@code JCacheManagerCustomizer} beans, in their order. */
  static List<Consumer<javax.cache.CacheManager>> forJCacheManager(ApplicationContext context) {
    return find(context, JCACHE_MANAGER, javax.cache.CacheManager.class);
  }

  /**
   * Runs the {@code CacheManagerCustomizer} beans, through Boot's class that matches their types.
   */
  public static void customize(CacheManager manager, ApplicationContext context) {
    Optional<Class<?>> customizer =
        BootTypes.named("CacheManagerCustomizer", context.getClassLoader());
    Optional<Class<?>> invoker =
        BootTypes.named("CacheManagerCustomizers", context.getClassLoader());
    if (customizer.isPresent() && invoker.isPresent()) {
      List<?> beans = context.getBeanProvider(customizer.get()).orderedStream().toList();
      Object all =
          BeanUtils.instantiateClass(BeanUtils.getResolvableConstructor(invoker.get()), beans);
      call(invoker.get(), all, CacheManager.class, manager);
    }
  }

  private static <T> List<Consumer<T>> find(
      ApplicationContext context, String name, Class<T> parameter) {
    return BootTypes.named(name, context.getClassLoader()).stream()
        .flatMap(type -> consumersOf(context, type, parameter))
        .toList();
  }

  private static <T> Stream<Consumer<T>> consumersOf(
      ApplicationContext context, Class<?> type, Class<T> parameter) {
    return context
        .getBeanProvider(type)
        .orderedStream()
        .map(bean -> argument -> call(type, bean, parameter, argument));
  }

  private static <T> void call(Class<?> type, Object customizer, Class<T> parameter, T argument) {
    ReflectionUtils.invokeMethod(
        ClassUtils.getMethod(type, "customize", parameter), customizer, argument);
  }
}
