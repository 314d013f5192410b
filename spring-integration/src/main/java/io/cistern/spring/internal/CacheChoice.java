package io.cistern.spring.internal;

import io.cistern.jcache.CisternCachingProvider;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** What {@code spring.cache.*} says about the cache that the application wants. */
public final class CacheChoice {
  private CacheChoice() {}

  /** Returns whether {@code spring.cache.type} leaves Spring's caches to a JCache provider. */
  static boolean allowsJCache(Environment environment) {
    String type = environment.getProperty("spring.cache.type", "").strip();
    return type.isEmpty() || type.equalsIgnoreCase("jcache");
  }

  /** Holds unless {@code spring.cache.type} asks for another kind of cache. */
  public static final class NoOtherType extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(
        ConditionContext context, AnnotatedTypeMetadata unused) {
      return allowsJCache(context.getEnvironment())
          ? ConditionOutcome.match("spring.cache.type allows JCache")
          : ConditionOutcome.noMatch("spring.cache.type asks for another cache");
    }
  }

  /** Holds unless {@code spring.cache.jcache.provider} names another provider. */
  public static final class NoOtherProvider extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(
        ConditionContext context, AnnotatedTypeMetadata unused) {
      String provider =
          context.getEnvironment().getProperty("spring.cache.jcache.provider", "").strip();
      return provider.isEmpty() || provider.equals(CisternCachingProvider.class.getName())
          ? ConditionOutcome.match("spring.cache.jcache.provider names no other provider")
          : ConditionOutcome.noMatch("spring.cache.jcache.provider is " + provider);
    }
  }
}
