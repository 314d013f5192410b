package io.cistern.spring;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.cistern.internal.jcache.store.RemoteLink;
import io.cistern.internal.jcache.store.RemoteLink.Status;
import io.cistern.spring.internal.ContextPool;
import java.lang.reflect.Method;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Adds a health indicator for the links to Redis, if shared caches are on the class path. It sends
 * no command, since each link has a heartbeat. Boot 4 moved the types, so they are found by name.
 */
final class RedisHealth implements ImportBeanDefinitionRegistrar {
  private static final String BEAN = "cisternHealthIndicator";
  private static final List<String> PACKAGES =
      List.of(
          "org.springframework.boot.health.contributor.",
          "org.springframework.boot.actuate.health.");

  /** From best to worst. Boot knows no {@code DEGRADED}, so that leaves the application up. */
  private enum Code {
    UNKNOWN,
    UP,
    DEGRADED,
    DOWN
  }

  private final ClassLoader loader;
  private final Environment environment;
  private final BeanFactory beans;

  RedisHealth(ClassLoader loader, Environment environment, BeanFactory beans) {
    this.loader = loader;
    this.environment = environment;
    this.beans = beans;
  }

  @Override
  public void registerBeanDefinitions(AnnotationMetadata unused, BeanDefinitionRegistry registry) {
    boolean byDefault =
        environment.getProperty("management.health.defaults.enabled", Boolean.class, true);
    if (ClassUtils.isPresent("io.cistern.redis.RedisTierProvider", loader)
        && environment.getProperty("management.health.cistern.enabled", Boolean.class, byDefault)
        && !registry.containsBeanDefinition(BEAN)) {
      register(registry, loader, () -> beans.getBean(ContextPool.class).registry().links());
    }
  }

  /** Does nothing if the application lacks Boot's support for health. */
  static void register(
      BeanDefinitionRegistry registry,
      ClassLoader loader,
      Supplier<Map<String, RemoteLink>> links) {
    PACKAGES.stream()
        .filter(prefix -> ClassUtils.isPresent(prefix + "HealthIndicator", loader))
        .findFirst()
        .ifPresent(
            prefix -> {
              Class<?> indicator = ClassUtils.resolveClassName(prefix + "HealthIndicator", loader);
              Class<?> health = ClassUtils.resolveClassName(prefix + "Health", loader);
              registry.registerBeanDefinition(
                  BEAN,
                  InterfaceBean.of(
                      indicator, "health", arguments -> healthOf(health, links.get())));
            });
  }

  private static Object healthOf(Class<?> health, Map<String, RemoteLink> links) {
    Code worst = Code.UNKNOWN;
    Map<String, Object> details = new LinkedHashMap<>();
    for (Map.Entry<String, RemoteLink> link : links.entrySet()) {
      Status status = link.getValue().status();
      worst = Collections.max(List.of(worst, codeOf(status)));
      details.put(link.getKey(), detailsOf(status));
    }
    Object builder = call(ClassUtils.getMethod(health, "status", String.class), null, worst.name());
    call(ClassUtils.getMethod(builder.getClass(), "withDetails", Map.class), builder, details);
    return call(ClassUtils.getMethod(builder.getClass(), "build"), builder);
  }

  private static Code codeOf(Status status) {
    if (!status.up()) {
      return status.bypasses() ? Code.DEGRADED : Code.DOWN;
    }
    return status.problem() == null ? Code.UP : Code.DEGRADED;
  }

  private static Map<String, Object> detailsOf(Status status) {
    Map<String, Object> details = new LinkedHashMap<>();
    details.put("server", status.server());
    details.put("up", status.up());
    if (status.problem() != null) {
      details.put("problem", status.problem());
    }
    details.put("localCopies", status.keepsCopies());
    details.put("pendingDeletes", status.pendingDeletes());
    return details;
  }

  @CanIgnoreReturnValue
  private static Object call(Method method, @Nullable Object target, Object... arguments) {
    return Objects.requireNonNull(ReflectionUtils.invokeMethod(method, target, arguments));
  }
}
