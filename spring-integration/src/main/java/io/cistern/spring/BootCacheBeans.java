package io.cistern.spring;

import io.cistern.spring.internal.BootCacheSupport;
import io.cistern.spring.internal.SpringCache;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.Optional;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.util.ClassUtils;

/** Adds the beans that an application can count on under Boot's own cache support. */
final class BootCacheBeans implements ImportBeanDefinitionRegistrar {
  private final ClassLoader loader;

  BootCacheBeans(ClassLoader loader) {
    this.loader = loader;
  }

  @Override
  public void registerBeanDefinitions(AnnotationMetadata unused, BeanDefinitionRegistry registry) {
    Optional<Class<?>> properties = BootCacheSupport.typeNamed("CacheProperties", loader);
    // Boot's name for the bean, so that an application which asks for it too gets only one.
    String name = "spring.cache-" + properties.map(Class::getName).orElse("");
    if (properties.isPresent() && !registry.containsBeanDefinition(name)) {
      registry.registerBeanDefinition(name, new RootBeanDefinition(properties.get()));
    }
    if (ClassUtils.isPresent("io.micrometer.core.instrument.binder.MeterBinder", loader)) {
      BootCacheSupport.typeNamed("CacheMeterBinderProvider", loader)
          .map(AlreadyBound::definition)
          .ifPresent(
              bean -> registry.registerBeanDefinition("cisternCacheMeterBinderProvider", bean));
    }
  }

  /**
   * Tells Boot's {@code CacheMetricsRegistrar} that {@link CisternMeters} has already bound our
   * caches. It is a class of its own so that Micrometer is loaded only if it is present.
   */
  private static final class AlreadyBound {
    static RootBeanDefinition definition(Class<?> provider) {
      MeterBinder nothingMore = registry -> {};
      return InterfaceBean.of(
          provider,
          "getMeterBinder",
          arguments -> arguments[0] instanceof SpringCache ? nothingMore : null);
    }
  }
}
