package io.cistern.spring.internal;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Finds the types of Boot's cache support, which Boot 4 moved to other packages. */
public final class BootTypes {
  private static final List<String> PACKAGES =
      List.of(
          "org.springframework.boot.autoconfigure.cache.",
          "org.springframework.boot.actuate.metrics.cache.",
          "org.springframework.boot.cache.autoconfigure.",
          "org.springframework.boot.cache.metrics.");

  private BootTypes() {}

  public static Optional<Class<?>> named(String simpleName, @Nullable ClassLoader loader) {
    return PACKAGES.stream()
        .map(prefix -> prefix + simpleName)
        .filter(name -> ClassUtils.isPresent(name, loader))
        .<Class<?>>map(name -> ClassUtils.resolveClassName(name, loader))
        .findFirst();
  }
}
