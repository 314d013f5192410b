package io.cistern.spring;

import java.lang.reflect.Proxy;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.cache.CacheManager;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.util.ClassUtils;

/** Registers beans of Boot's customizer interfaces, which have another package on each line. */
final class Customizers {
  private Customizers() {}

  /** Adds a {@code JCacheManagerCustomizer} that needs the named beans before it can be made. */
  static ApplicationContextInitializer<GenericApplicationContext> ofJCacheManager(
      Consumer<CacheManager> action, String... dependencies) {
    return of("JCacheManagerCustomizer", CacheManager.class, action, dependencies);
  }

  static <T> ApplicationContextInitializer<GenericApplicationContext> of(
      String interfaceName, Class<T> parameter, Consumer<T> action, String... dependencies) {
    Class<?> type =
        Stream.of("autoconfigure.cache.", "cache.autoconfigure.")
            .map(part -> "org.springframework.boot." + part + interfaceName)
            .filter(name -> ClassUtils.isPresent(name, null))
            .map(name -> ClassUtils.resolveClassName(name, null))
            .findFirst()
            .orElseThrow();
    Object customizer =
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              if (method.getDeclaringClass() == Object.class) {
                return method.invoke(action, arguments);
              }
              action.accept(parameter.cast(arguments[0]));
              return null;
            });
    return context -> {
      var definition = new RootBeanDefinition(type);
      definition.setInstanceSupplier(
          () -> {
            Stream.of(dependencies).forEach(context::getBean);
            return customizer;
          });
      context.registerBeanDefinition(interfaceName, definition);
    };
  }
}
